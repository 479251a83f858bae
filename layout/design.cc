#include "layout/design.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "layout/subsets.h"

namespace steinerfs::layout {

Design::Design(std::size_t point_count, std::vector<Group> groups)
    : groups_(std::move(groups)), groups_through_(point_count) {
  if (groups_.empty()) throw std::invalid_argument("a design needs at least one group");
  for (std::size_t index = 0; index < groups_.size(); ++index) {
    Group& group = groups_[index];
    std::sort(group.begin(), group.end());
    if (group.empty() || group.back() >= point_count ||
        std::adjacent_find(group.begin(), group.end()) != group.end()) {
      throw std::invalid_argument(
          fmt::format("group {} is not a set of points below {}", index, point_count));
    }
    for (const std::size_t point : group) groups_through_[point].push_back(index);
  }
  for (std::size_t point = 0; point < point_count; ++point) {
    if (groups_through_[point].empty()) {
      throw std::invalid_argument(fmt::format("point {} is in no group", point));
    }
  }
}

std::size_t Design::incidence_count() const {
  std::size_t count = 0;
  for (const Group& group : groups_) count += group.size();
  return count;
}

std::optional<std::size_t> Design::group_size() const {
  for (const Group& group : groups_) {
    if (group.size() != groups_.front().size()) return std::nullopt;
  }
  return groups_.front().size();
}

std::vector<std::size_t> Design::groups_holding(const std::vector<std::size_t>& points) const {
  std::vector<std::size_t> common = groups_through_[points.front()];
  for (const std::size_t point : points) {
    std::erase_if(common, [&](std::size_t index) {
      return !std::binary_search(groups_[index].begin(), groups_[index].end(), point);
    });
  }
  return common;
}

std::optional<std::size_t> Design::lambda(std::size_t t) const {
  if (t == 0) return groups_.size();
  if (t > point_count()) return std::nullopt;
  std::vector<std::size_t> subset = first_subset(t);
  const std::size_t count = groups_holding(subset).size();
  if (count == 0) return std::nullopt;
  while (next_subset(subset, point_count())) {
    if (groups_holding(subset).size() != count) return std::nullopt;
  }
  return count;
}

Design Design::dual() const { return {groups_.size(), groups_through_}; }

Design Design::repeated(std::size_t times) const {
  std::vector<Group> groups;
  for (std::size_t copy = 0; copy < times; ++copy) {
    groups.insert(groups.end(), groups_.begin(), groups_.end());
  }
  return {point_count(), std::move(groups)};
}

Design Design::restricted_to(const std::vector<std::size_t>& kept) const {
  std::vector<Group> groups(groups_.size());
  for (std::size_t point = 0; point < kept.size(); ++point) {
    for (const std::size_t index : groups_through_.at(kept[point])) groups[index].push_back(point);
  }
  std::erase_if(groups, [](const Group& group) { return group.size() < 2; });
  return {kept.size(), std::move(groups)};
}

}  // namespace steinerfs::layout
