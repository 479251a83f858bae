#include "layout/catalog.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <string>
#include <utility>

#include "layout/finite_field.h"
#include "layout/geometry.h"
#include "layout/orbit_search.h"
#include "layout/subsets.h"
#include "layout/triple_system.h"

namespace steinerfs::layout {
namespace {

Design counted_from_one(std::size_t points, std::vector<Group> groups) {
  for (Group& group : groups) {
    for (std::size_t& point : group) --point;
  }
  return {points, std::move(groups)};
}

// Tian et al., table I, so that these three codes can be read against the paper.
std::optional<Design> tian_table(std::size_t points, std::size_t size) {
  // clang-format off
  if (points == 7 && size == 3) {
    return counted_from_one(7, {{1, 2, 3}, {1, 4, 5}, {1, 6, 7}, {2, 4, 6}, {2, 5, 7}, {3, 4, 7},
                                {3, 5, 6}});
  }
  if (points == 9 && size == 3) {
    return counted_from_one(9, {{2, 3, 4}, {5, 6, 7}, {1, 8, 9}, {1, 4, 7}, {1, 3, 5}, {4, 6, 8},
                                {2, 7, 9}, {2, 5, 8}, {1, 2, 6}, {4, 5, 9}, {3, 7, 8}, {3, 6, 9}});
  }
  // clang-format on
  if (points != 13 || size != 4) return std::nullopt;
  std::vector<Group> groups(13);
  for (std::size_t i = 0; i < 13; ++i) groups[i] = {i, (i + 1) % 13, (i + 3) % 13, (i + 9) % 13};
  return Design(13, std::move(groups));
}

// The designs that a formula gives for these sizes, whatever their t and lambda.
std::vector<Design> classical_designs(std::size_t points, std::size_t size) {
  std::vector<Design> found;
  if (auto design = tian_table(points, size)) found.push_back(std::move(*design));
  for (std::size_t q = 2; q * q <= points; ++q) {
    if (!is_prime_power(q)) continue;
    for (std::size_t dimension = 2, affine = q * q; affine <= points; ++dimension, affine *= q) {
      const std::size_t projective = (affine * q - 1) / (q - 1);
      if (points == affine && size == q) found.push_back(affine_lines(dimension, q));
      if (points == affine && size == affine / q) found.push_back(affine_hyperplanes(dimension, q));
      if (points == projective && size == q + 1) found.push_back(projective_lines(dimension, q));
      if (points == projective && size == projective - affine) {
        found.push_back(projective_hyperplanes(dimension, q));
      }
    }
  }
  if (size == 3 && (points % 6 == 1 || points % 6 == 3)) found.push_back(triple_system(points));
  if (binomial(points, size) <= kMaxGroups) found.push_back(complete_design(points, size));
  return found;
}

Design complement_of(const Design& design) {
  const std::vector<std::size_t> all = first_subset(design.point_count());
  std::vector<Group> groups;
  for (const Group& group : design.groups()) {
    std::set_difference(all.begin(), all.end(), group.begin(), group.end(),
                        std::back_inserter(groups.emplace_back()));
  }
  return {design.point_count(), std::move(groups)};
}

}  // namespace

Design complete_design(std::size_t points, std::size_t group_size) {
  const std::uint64_t count = binomial(points, group_size);
  if (group_size == 0 || count == 0 || count > kMaxGroups) {
    throw std::invalid_argument(fmt::format("the sets of {} out of {} points must number 1 to {}",
                                            group_size, points, kMaxGroups));
  }
  std::vector<Group> groups;
  Group group = first_subset(group_size);
  do {
    groups.push_back(group);
  } while (next_subset(group, points));
  return {points, std::move(groups)};
}

std::optional<std::string> obstacle_to(const DesignParameters& parameters) {
  const auto [t, points, size, lambda] = parameters;
  if (t < 1 || t > size || size > points || points > kMaxNodes || lambda < 1) {
    return fmt::format("it needs 1 <= t <= group size <= points <= {} and lambda >= 1", kMaxNodes);
  }
  if (lambda > kMaxGroups || group_count(parameters) > kMaxGroups) {
    return fmt::format("it has over {} groups", kMaxGroups);
  }
  // Tian et al., eq. 14: the number of groups through any s points.
  for (std::size_t s = t; s-- > 0;) {
    const std::uint64_t covered = lambda * binomial(points - s, t - s);
    const std::uint64_t per_group = binomial(size - s, t - s);
    if (covered % per_group == 0) continue;
    return fmt::format("the number of groups{} would be {}/{}, not a whole number",
                       s == 0   ? ""
                       : s == 1 ? " through a point"
                                : fmt::format(" through {} points", s),
                       covered, per_group);
  }
  if (t >= 2 && size < points && group_count(parameters) < points) {
    return "it would have fewer groups than points, against Fisher's inequality";
  }
  return std::nullopt;
}

std::uint64_t group_count(const DesignParameters& parameters) {
  const auto [t, points, size, lambda] = parameters;
  return lambda * binomial(points, t) / binomial(size, t);
}

std::optional<Design> find_design(const DesignParameters& parameters) {
  if (obstacle_to(parameters)) return std::nullopt;
  const auto [t, points, size, lambda] = parameters;
  const std::uint64_t groups = group_count(parameters);
  if (groups % binomial(points, size) == 0) {
    return complete_design(points, size).repeated(groups / binomial(points, size));
  }

  std::vector<Design> known = classical_designs(points, size);
  if (2 * size > points && points - size >= 2) {
    for (const Design& design : classical_designs(points, points - size)) {
      known.push_back(complement_of(design));
    }
  }
  for (const Design& design : known) {
    const std::size_t times = groups / design.groups().size();
    if (times * design.groups().size() == groups && design.lambda(t)) return design.repeated(times);
  }

  // A search is likeliest to succeed on the smallest design that repeats to this one.
  for (std::size_t part = 1; part <= lambda; ++part) {
    const DesignParameters smaller{t, points, size, part};
    if (lambda % part != 0 || obstacle_to(smaller)) continue;
    const std::optional<Design> design = search_orbits(smaller);
    if (design && design->lambda(t) == part) return design->repeated(lambda / part);
  }
  return std::nullopt;
}

Design make_design(const DesignParameters& parameters) {
  const std::string name = fmt::format("{}-({},{},{}) design", parameters.t, parameters.points,
                                       parameters.group_size, parameters.lambda);
  if (const auto obstacle = obstacle_to(parameters)) {
    throw std::invalid_argument(fmt::format("a {} is ruled out: {}", name, *obstacle));
  }
  std::optional<Design> design = find_design(parameters);
  if (!design) throw std::invalid_argument(fmt::format("no construction here gives a {}", name));
  return std::move(*design);
}

}  // namespace steinerfs::layout
