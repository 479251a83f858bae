#pragma once

#include <cstddef>

#include "layout/design.h"

namespace steinerfs::layout {

// One group, rotated to start at every point. Each point is in `group_size` groups. The group's
// differences repeat seldom, so that a point's groups meet many others, but pairs are not balanced.
// Throws std::invalid_argument unless 1 <= group_size <= points.
Design cyclic_design(std::size_t points, std::size_t group_size);

}  // namespace steinerfs::layout
