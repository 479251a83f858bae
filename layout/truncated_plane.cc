#include "layout/truncated_plane.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "layout/geometry.h"
#include "layout/subsets.h"

namespace steinerfs::layout {

Design truncated_plane(std::size_t points, std::size_t q) {
  const Design plane = projective_plane(q);
  if (points < 2 || points > plane.point_count()) {
    throw std::invalid_argument(
        fmt::format("a plane of order {} holds 2 to {} nodes", q, plane.point_count()));
  }
  std::vector<Group> lines = plane.groups();
  std::vector<std::size_t> kept = first_subset(plane.point_count());
  while (kept.size() > points) {
    const std::size_t victim =
        std::min_element(lines.begin(), lines.end(), [](const Group& a, const Group& b) {
          return a.size() < b.size();
        })->back();
    std::erase(kept, victim);
    for (Group& line : lines) std::erase(line, victim);
    std::erase(lines, Group{});
  }
  return plane.restricted_to(kept);
}

// The domains lie along the lines through point 0, and those lines are then left out.
Design transversal_plane(std::span<const std::size_t> domain_of_point, std::size_t q) {
  const Design plane = projective_plane(q);
  std::vector<std::size_t> filled(q + 1);
  std::vector<std::size_t> kept;
  for (const std::size_t domain : domain_of_point) {
    if (domain > q || filled[domain] == q) {
      throw std::invalid_argument(
          fmt::format("a plane of order {} holds at most {} domains of {} nodes", q, q + 1, q));
    }
    kept.push_back(plane.groups()[plane.groups_through(0)[domain]][++filled[domain]]);
  }
  std::vector<Group> groups = plane.restricted_to(kept).groups();
  std::erase_if(groups, [&](const Group& group) {
    return domain_of_point[group[0]] == domain_of_point[group[1]];
  });
  if (groups.empty()) throw std::invalid_argument("there must be at least two domains");
  return {kept.size(), std::move(groups)};
}

}  // namespace steinerfs::layout
