#pragma once

#include <cstddef>

#include "layout/design.h"

namespace steinerfs::layout {

// S(2, 3, points), which exists exactly when `points` is 1 or 3 modulo 6. Throws
// std::invalid_argument otherwise.
Design triple_system(std::size_t points);

}  // namespace steinerfs::layout
