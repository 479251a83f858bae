#include "layout/orbit_search.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "layout/finite_field.h"
#include "layout/subsets.h"

namespace steinerfs::layout {
namespace {

constexpr std::uint64_t kMaxSubsetsTried = 800'000;
// For the first symmetry, which is the likeliest. Each later one gets half as many.
constexpr std::size_t kFirstSteps = 32'000'000;

using Permutation = std::vector<std::size_t>;
using Symmetry = std::vector<Permutation>;  // Every element of a permutation group.

// A group of order m, adding within each whole run of m points and fixing the points left over.
template <typename Add>
Symmetry translations(std::size_t points, std::size_t m, Add add) {
  Symmetry symmetry(m, first_subset(points));
  for (std::size_t shift = 0; shift < m; ++shift) {
    for (std::size_t point = 0; point < points / m * m; ++point) {
      symmetry[shift][point] = point / m * m + add(point % m, shift);
    }
  }
  return symmetry;
}

std::vector<Symmetry> symmetries_of(std::size_t points) {
  std::vector<Symmetry> found;
  for (std::size_t m = points; m >= 3 && points / m <= 3; --m) {
    if (points % m > 1) continue;
    found.push_back(translations(points, m, [m](auto a, auto b) { return (a + b) % m; }));
    if (!is_prime_power(m)) continue;
    const FiniteField field(m);
    Symmetry additive = translations(points, m, [&](auto a, auto b) { return field.add(a, b); });
    if (additive != found.back()) found.push_back(std::move(additive));
  }
  return found;
}

std::uint64_t image_of(std::uint64_t set, const Permutation& permutation) {
  std::uint64_t image = 0;
  for (; set != 0; set &= set - 1) image |= bit(permutation[std::countr_zero(set)]);
  return image;
}

std::vector<std::uint64_t> orbit_of(std::uint64_t set, const Symmetry& symmetry) {
  std::vector<std::uint64_t> orbit;
  for (const Permutation& permutation : symmetry) orbit.push_back(image_of(set, permutation));
  std::sort(orbit.begin(), orbit.end());
  orbit.erase(std::unique(orbit.begin(), orbit.end()), orbit.end());
  return orbit;
}

// The least member of each orbit on the sets of `size` points.
std::vector<std::uint64_t> orbit_leaders(std::size_t points, std::size_t size,
                                         const Symmetry& symmetry) {
  std::vector<std::uint64_t> leaders;
  std::vector<std::size_t> subset = first_subset(size);
  do {
    const std::uint64_t set = mask_of(subset);
    const auto lowers = [set](const Permutation& each) { return image_of(set, each) < set; };
    if (std::none_of(symmetry.begin(), symmetry.end(), lowers)) leaders.push_back(set);
  } while (next_subset(subset, points));
  return leaders;
}

// Chooses orbits of groups that together cover each orbit of t-sets exactly lambda times.
class OrbitCover {
 public:
  OrbitCover(const DesignParameters& wanted, const Symmetry& symmetry)
      : points_(wanted.points), symmetry_(symmetry) {
    const std::vector<std::uint64_t> targets = orbit_leaders(points_, wanted.t, symmetry);
    missing_.assign(targets.size(), wanted.lambda);
    for (const std::uint64_t leader : orbit_leaders(points_, wanted.group_size, symmetry)) {
      const std::vector<std::uint64_t> orbit = orbit_of(leader, symmetry);
      Candidate candidate{leader, {}};
      for (std::size_t target = 0; target < targets.size(); ++target) {
        std::size_t times = 0;
        for (const std::uint64_t group : orbit) times += (targets[target] & ~group) == 0 ? 1 : 0;
        if (times != 0) candidate.covers.emplace_back(target, times);
      }
      if (fits(candidate)) candidates_.push_back(std::move(candidate));
    }
  }

  std::optional<Design> solve(std::size_t max_steps) {
    max_steps_ = max_steps;
    if (!extend(first_subset(candidates_.size()))) return std::nullopt;
    return Design(points_, groups_);
  }

 private:
  struct Candidate {
    std::uint64_t leader;
    std::vector<std::pair<std::size_t, std::size_t>> covers;  // A target, and how often.
  };

  bool fits(const Candidate& candidate) const {
    return std::all_of(candidate.covers.begin(), candidate.covers.end(),
                       [&](const auto& cover) { return cover.second <= missing_[cover.first]; });
  }

  // The unfinished target that the fewest candidates cover.
  std::optional<std::size_t> scarcest_target(const std::vector<std::size_t>& usable) const {
    std::vector<std::size_t> offers(missing_.size());
    for (const std::size_t index : usable) {
      for (const auto& cover : candidates_[index].covers) ++offers[cover.first];
    }
    std::optional<std::size_t> scarcest;
    for (std::size_t target = 0; target < missing_.size(); ++target) {
      if (missing_[target] != 0 && (!scarcest || offers[target] < offers[*scarcest])) {
        scarcest = target;
      }
    }
    return scarcest;
  }

  bool extend(std::vector<std::size_t> usable) {
    steps_ += missing_.size() + 16;
    for (const std::size_t index : usable) steps_ += candidates_[index].covers.size();
    std::erase_if(usable, [&](std::size_t index) { return !fits(candidates_[index]); });
    const std::optional<std::size_t> target = scarcest_target(usable);
    if (!target) return true;
    const auto others = std::stable_partition(usable.begin(), usable.end(), [&](std::size_t index) {
      const auto& covers = candidates_[index].covers;
      return std::any_of(covers.begin(), covers.end(),
                         [&](const auto& cover) { return cover.first == *target; });
    });
    for (auto next = usable.begin(); next != others && steps_ < max_steps_; ++next) {
      const Candidate& candidate = candidates_[*next];
      for (const auto& [covered, times] : candidate.covers) missing_[covered] -= times;
      if (extend({next, usable.end()})) {
        for (const std::uint64_t group : orbit_of(candidate.leader, symmetry_)) {
          groups_.push_back(points_of(group));
        }
        return true;
      }
      for (const auto& [covered, times] : candidate.covers) missing_[covered] += times;
    }
    return false;
  }

  std::size_t points_;
  const Symmetry& symmetry_;
  std::vector<Candidate> candidates_;
  std::vector<std::size_t> missing_;  // By target: how many more times it must be covered.
  std::vector<Group> groups_;
  std::size_t steps_ = 0;
  std::size_t max_steps_ = 0;
};

}  // namespace

std::optional<Design> search_orbits(const DesignParameters& parameters) {
  const std::uint64_t subsets = binomial(parameters.points, parameters.group_size);
  std::uint64_t tried = 0;
  std::size_t steps = kFirstSteps;
  for (const Symmetry& symmetry : symmetries_of(parameters.points)) {
    tried += subsets;
    if (tried > kMaxSubsetsTried) break;
    if (auto design = OrbitCover(parameters, symmetry).solve(steps)) return design;
    steps /= 2;
  }
  return std::nullopt;
}

}  // namespace steinerfs::layout
