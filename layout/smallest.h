#pragma once

#include <cstddef>
#include <optional>

#include "layout/design.h"

// Designs with as few groups as the constructions here allow, or nothing if that is more than the
// caller's limit.
namespace steinerfs::layout {

// A t-design with any lambda. Needs 1 <= t <= group_size <= points.
std::optional<Design> smallest_design(std::size_t t, std::size_t points, std::size_t group_size,
                                      std::size_t max_groups);

// A regular mandatory representation design (Wang-Liao definition 2): groups of `size` and of
// size + 1 points, both present, with every point, and every pair, in equally many.
// Needs 2 <= size < points.
std::optional<Design> smallest_regular_mrd(std::size_t points, std::size_t size,
                                           std::size_t max_groups_a_point);

}  // namespace steinerfs::layout
