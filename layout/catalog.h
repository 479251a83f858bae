#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "layout/design.h"

namespace steinerfs::layout {

// t-(points, group_size, lambda): every `t` points lie together in exactly `lambda` groups.
struct DesignParameters {
  std::size_t t;
  std::size_t points;
  std::size_t group_size;
  std::size_t lambda;
};

// Every set of `group_size` points, in lexicographic order. Throws past kMaxGroups.
Design complete_design(std::size_t points, std::size_t group_size);

// The size limit or necessary condition that these parameters fail, if any. Instant.
std::optional<std::string> obstacle_to(const DesignParameters& parameters);
// Tian et al., eq. 15. Needs t <= group_size.
std::uint64_t group_count(const DesignParameters& parameters);

// A design with these parameters, checked, or nothing if no construction here gives one.
std::optional<Design> find_design(const DesignParameters& parameters);
// The same, but throws std::invalid_argument naming the condition that fails.
Design make_design(const DesignParameters& parameters);

}  // namespace steinerfs::layout
