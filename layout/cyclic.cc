#include "layout/cyclic.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "layout/subsets.h"

namespace steinerfs::layout {
namespace {

// The sum of the squares of how often each difference occurs, which is least when they are even.
std::size_t crowding(Group group, std::size_t added, std::size_t points) {
  group.push_back(added);
  std::vector<std::size_t> counts(points);
  for (const std::size_t a : group) {
    for (const std::size_t b : group) ++counts[(a + points - b) % points];
  }
  std::size_t sum = 0;
  for (const std::size_t count : counts) sum += count * count;
  return sum;
}

}  // namespace

Design cyclic_design(std::size_t points, std::size_t group_size) {
  if (group_size < 1 || group_size > points) {
    throw std::invalid_argument("a cyclic design needs 1 <= group size <= points");
  }
  Group base;
  std::vector<std::size_t> unused = first_subset(points);
  while (base.size() < group_size) {
    const auto best = std::min_element(unused.begin(), unused.end(), [&](auto a, auto b) {
      return crowding(base, a, points) < crowding(base, b, points);
    });
    base.push_back(*best);
    unused.erase(best);
  }
  std::vector<Group> groups(points, base);
  for (std::size_t shift = 0; shift < points; ++shift) {
    for (std::size_t& point : groups[shift]) point = (point + shift) % points;
  }
  return {points, std::move(groups)};
}

}  // namespace steinerfs::layout
