#pragma once

#include <cstddef>

#include "layout/design.h"

namespace steinerfs::layout {

// The generalized quadrangle W(q): (q+1)(q^2+1) points and as many lines of q+1 points, with no
// triangle. Throws std::invalid_argument unless q is 2 or 3; the next has over kMaxNodes points.
Design generalized_quadrangle(std::size_t q);

}  // namespace steinerfs::layout
