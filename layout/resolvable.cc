#include "layout/resolvable.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "layout/finite_field.h"
#include "layout/geometry.h"

namespace steinerfs::layout {
namespace {

using Normal = std::vector<std::size_t>;

Normal digits_of(std::size_t number, std::size_t base, std::size_t count) {
  Normal digits(count);
  for (std::size_t& digit : digits) {
    digit = number % base;
    number /= base;
  }
  return digits;
}

// One normal vector for each parallel class, starting with an arc: the longer of the moment curve
// and the unit vectors with their sum.
std::vector<Normal> class_normals(const FiniteField& field, std::size_t dimension,
                                  std::size_t point_count) {
  const std::size_t q = field.order();
  std::vector<Normal> normals;
  if (q > dimension) {
    for (std::size_t x = 0; x < q; ++x) {
      Normal& powers = normals.emplace_back(dimension, 1);
      for (std::size_t i = 1; i < dimension; ++i) powers[i] = field.multiply(powers[i - 1], x);
    }
  } else {
    for (std::size_t i = 0; i < dimension; ++i) normals.emplace_back(dimension, 0)[i] = 1;
    normals.emplace_back(dimension, 1);
  }
  // Counting down reaches the curve's point at infinity, (0, ..., 0, 1), first.
  for (std::size_t leading = point_count / q; leading > 0; leading /= q) {
    for (std::size_t v = leading; v < point_count; v += leading * q) {
      Normal normal = digits_of(v, q, dimension);
      if (std::ranges::find(normals, normal) == normals.end()) normals.push_back(std::move(normal));
    }
  }
  return normals;
}

// One day's rows on two copies of Z_7 and a fixed point, turned through the week.
Design kirkman_system() {
  const std::vector<Group> first_day = {{0, 7, 14}, {1, 2, 4}, {3, 8, 12}, {5, 11, 13}, {6, 9, 10}};
  std::vector<Group> triples;
  for (std::size_t day = 0; day < 7; ++day) {
    for (Group triple : first_day) {
      for (std::size_t& point : triple) {
        if (point < 14) point = point / 7 * 7 + (point + day) % 7;
      }
      triples.push_back(std::move(triple));
    }
  }
  return {15, std::move(triples)};
}

}  // namespace

Design affine_classes(std::size_t dimension, std::size_t q, std::size_t classes) {
  if (!is_prime_power(q)) throw std::invalid_argument("q must be a prime power");
  if (dimension < 2) throw std::invalid_argument("the dimension m must be at least 2");
  std::size_t point_count = 1;
  for (std::size_t i = 0; i < dimension && point_count <= kMaxGroups; ++i) point_count *= q;
  if (point_count > kMaxGroups) {
    throw std::invalid_argument(fmt::format("q^m is past the limit of {}", kMaxGroups));
  }
  if (classes == 0 || classes > (point_count - 1) / (q - 1) || classes * q > kMaxNodes) {
    throw std::invalid_argument(fmt::format("rho, the number of parallel classes, must be 1 to {}",
                                            std::min((point_count - 1) / (q - 1), kMaxNodes / q)));
  }

  const FiniteField field(q);
  const std::vector<Normal> normals = class_normals(field, dimension, point_count);
  std::vector<Group> hyperplanes(classes * q);
  for (std::size_t point = 0; point < point_count; ++point) {
    const Normal coordinates = digits_of(point, q, dimension);
    for (std::size_t c = 0; c < classes; ++c) {
      std::size_t height = 0;
      for (std::size_t i = 0; i < dimension; ++i) {
        height = field.add(height, field.multiply(normals[c][i], coordinates[i]));
      }
      hyperplanes[c * q + height].push_back(point);
    }
  }
  return {point_count, std::move(hyperplanes)};
}

Design latin_square_net(std::size_t order, std::size_t classes) {
  if (is_prime_power(order)) return affine_classes(2, order, classes);
  if (order < 2 || order * classes > kMaxNodes) {
    throw std::invalid_argument(
        fmt::format("q must be at least 2, and q times rho at most {}", kMaxNodes));
  }
  if (classes == 0 || classes > 3) {
    throw std::invalid_argument("rho must be 1 to 3 unless q is a prime power");
  }
  std::vector<Group> lines(3 * order);
  for (std::size_t cell = 0; cell < order * order; ++cell) {
    const std::size_t row = cell / order;
    const std::size_t column = cell % order;
    lines[row].push_back(cell);
    lines[order + column].push_back(cell);
    lines[2 * order + (row + column) % order].push_back(cell);
  }
  lines.resize(classes * order);
  return {order * order, std::move(lines)};
}

Design round_robin(std::size_t points) {
  const std::size_t rounds = points - 1;
  std::vector<Group> pairs;
  for (std::size_t round = 0; round < rounds; ++round) {
    pairs.push_back({round, rounds});
    for (std::size_t i = 1; i < points / 2; ++i) {
      pairs.push_back({(round + i) % rounds, (round + rounds - i) % rounds});
    }
  }
  return {points, std::move(pairs)};
}

Design resolvable_steiner_system(std::size_t points, std::size_t group_size) {
  if (group_size >= 2 && points > group_size && points <= kMaxNodes) {
    if (group_size == 2 && points % 2 == 0) return round_robin(points);
    if (group_size == 3 && points == 15) return kirkman_system();
    std::size_t dimension = 1;
    std::size_t space = group_size;
    for (; space < points; space *= group_size) ++dimension;
    if (space == points && is_prime_power(group_size)) return affine_lines(dimension, group_size);
  }
  throw std::invalid_argument(fmt::format(
      "a resolvable design needs v at most {}, and kappa=2 with v even, kappa=3 with v=15, or "
      "kappa a prime power and v a higher power of it",
      kMaxNodes));
}

}  // namespace steinerfs::layout
