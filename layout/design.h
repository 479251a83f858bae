#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace steinerfs::layout {

// Sets of nodes are 64-bit masks throughout.
inline constexpr std::size_t kMaxNodes = 64;
// No construction builds a design with more groups than this.
inline constexpr std::size_t kMaxGroups = 4096;

// A block of a design: its points, counted from 0.
using Group = std::vector<std::size_t>;

// Points, and groups of them. Groups may differ in size and may repeat.
class Design {
 public:
  // Sorts each group and keeps the order of the groups. Throws std::invalid_argument for an empty
  // group, a point out of range or twice in one group, and a point in no group.
  Design(std::size_t point_count, std::vector<Group> groups);

  std::size_t point_count() const { return groups_through_.size(); }
  const std::vector<Group>& groups() const { return groups_; }
  // The indexes of the groups that hold a point, ascending.
  const std::vector<std::size_t>& groups_through(std::size_t point) const {
    return groups_through_[point];
  }
  // The indexes of the groups that hold all of one or more points, ascending.
  std::vector<std::size_t> groups_holding(const std::vector<std::size_t>& points) const;
  // The sum of the groups' sizes.
  std::size_t incidence_count() const;

  // The size of the groups, if all have the same.
  std::optional<std::size_t> group_size() const;
  // How many groups hold each set of `t` points, if that is the same for every set, and not 0.
  std::optional<std::size_t> lambda(std::size_t t) const;

  // Points and groups exchanged.
  Design dual() const;
  // Every group, `times` times over.
  Design repeated(std::size_t times) const;
  // The design on the points of `kept`, numbered in that order. Groups left with fewer than two
  // points are dropped.
  Design restricted_to(const std::vector<std::size_t>& kept) const;

 private:
  std::vector<Group> groups_;
  std::vector<std::vector<std::size_t>> groups_through_;
};

}  // namespace steinerfs::layout
