#include "layout/smallest.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "layout/catalog.h"
#include "layout/subsets.h"

namespace steinerfs::layout {
namespace {

// Runs of consecutive points laid end to end round the circle, until they close.
Design circular_runs(std::size_t points, std::size_t group_size) {
  std::vector<Group> groups(points / std::gcd(points, group_size));
  for (std::size_t i = 0; i < groups.size() * group_size; ++i) {
    groups[i / group_size].push_back(i % points);
  }
  return {points, std::move(groups)};
}

// Looks for base groups in Z_n, of given sizes, among whose members every difference occurs lambda
// times. Their shifts are then a regular design with every pair in lambda groups.
class MixedDifferenceSearch {
 public:
  MixedDifferenceSearch(std::size_t points, std::vector<std::size_t> sizes, std::size_t lambda)
      : sizes_(std::move(sizes)),
        bases_(sizes_.size()),
        wanted_(points, static_cast<int>(lambda)) {}

  std::optional<Design> run() {
    if (!start_base(0)) return std::nullopt;
    std::vector<Group> groups;
    for (Group group : bases_) {
      for (std::size_t shift = 0; shift < wanted_.size(); ++shift) {
        groups.push_back(group);
        for (std::size_t& point : group) point = (point + 1) % wanted_.size();
      }
    }
    return Design(wanted_.size(), std::move(groups));
  }

 private:
  static constexpr std::size_t kStepLimit = 100'000;

  bool start_base(std::size_t base) {
    if (base == bases_.size()) return true;
    bases_[base] = {0};
    return grow_base(base);
  }

  bool grow_base(std::size_t base) {
    Group& group = bases_[base];
    if (group.size() == sizes_[base]) return start_base(base + 1);
    for (std::size_t point = group.back() + 1; point < wanted_.size(); ++point) {
      if (++steps_ > kStepLimit) return false;
      if (count_differences(group, point, -1)) {
        group.push_back(point);
        if (grow_base(base)) return true;
        group.pop_back();
      }
      count_differences(group, point, +1);
    }
    return false;
  }

  // False if some difference is then used too often.
  bool count_differences(const Group& group, std::size_t point, int change) {
    bool within = true;
    for (const std::size_t member : group) {
      wanted_[point - member] += change;
      wanted_[wanted_.size() - (point - member)] += change;
      within = within && wanted_[point - member] >= 0;
    }
    return within;
  }

  std::vector<std::size_t> sizes_;
  std::vector<Group> bases_;
  std::vector<int> wanted_;  // By difference.
  std::size_t steps_ = 0;
};

std::optional<Design> smallest_cyclic_mrd(std::size_t points, std::size_t size,
                                          std::size_t max_groups_a_point) {
  constexpr std::size_t kMaxSearches = 12;
  std::size_t searches = 0;
  for (std::size_t degree = 2 * size + 1; degree <= max_groups_a_point; ++degree) {
    for (std::size_t large = 1; large * (size + 1) < degree; ++large) {
      const std::size_t small = (degree - large * (size + 1)) / size;
      const std::size_t differences = (small * (size - 1) + large * (size + 1)) * size;
      if (small * size + large * (size + 1) != degree || differences % (points - 1) != 0) continue;
      const std::size_t lambda = differences / (points - 1);
      // The difference n/2 is its own negative, so it comes in twos.
      if (points % 2 == 0 && lambda % 2 == 1) continue;
      if (++searches > kMaxSearches) return std::nullopt;
      std::vector<std::size_t> sizes(large, size + 1);
      sizes.resize(large + small, size);
      if (auto design = MixedDifferenceSearch(points, sizes, lambda).run()) return design;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Design> smallest_design(std::size_t t, std::size_t points, std::size_t group_size,
                                      std::size_t max_groups) {
  if (t == 1 || group_size == points) {
    Design runs = circular_runs(points, group_size);
    return runs.groups().size() <= max_groups ? std::optional(std::move(runs)) : std::nullopt;
  }
  const std::uint64_t all = binomial(points, group_size);
  const std::uint64_t limit = std::min<std::uint64_t>({max_groups, kMaxGroups, all - 1});
  const std::uint64_t sets = binomial(points, t);
  const std::uint64_t sets_a_group = binomial(group_size, t);
  // A search that fails takes long, and those for larger designs seldom do better.
  constexpr std::size_t kMaxFailures = 2;
  for (std::uint64_t count = points, failures = 0; count <= limit && failures < kMaxFailures;
       ++count) {
    const DesignParameters wanted{t, points, group_size, count * sets_a_group / sets};
    if (count * sets_a_group % sets != 0 || obstacle_to(wanted)) continue;
    if (auto design = find_design(wanted)) return design;
    ++failures;
  }
  if (all > std::min(max_groups, kMaxGroups)) return std::nullopt;
  return complete_design(points, group_size);
}

std::optional<Design> smallest_regular_mrd(std::size_t points, std::size_t size,
                                           std::size_t max_groups_a_point) {
  // A BIBD with a point deleted gives every design in the paper, and keeps the groups a point.
  std::optional<Design> best =
      smallest_design(2, points + 1, size + 1, max_groups_a_point * (points + 1) / (size + 1));
  if (best) best = best->restricted_to(first_subset(points));
  const std::size_t to_beat = best ? best->groups_through(0).size() - 1 : max_groups_a_point;
  if (auto cyclic = smallest_cyclic_mrd(points, size, to_beat)) return cyclic;
  if (best) return best;

  // Two BIBDs together (Wang-Liao lemma 2).
  const std::size_t incidences = max_groups_a_point * points;
  const auto small = smallest_design(2, points, size, incidences / size);
  if (!small) return std::nullopt;
  const auto large =
      smallest_design(2, points, size + 1, (incidences - small->incidence_count()) / (size + 1));
  if (!large) return std::nullopt;
  std::vector<Group> groups = small->groups();
  groups.insert(groups.end(), large->groups().begin(), large->groups().end());
  return Design(points, std::move(groups));
}

}  // namespace steinerfs::layout
