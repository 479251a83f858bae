#pragma once

#include <cstddef>
#include <span>

#include "layout/design.h"

// Projective planes of order q with points deleted, which fit any number of nodes. A point is in at
// most q + 1 groups, of mixed size. Errors are std::invalid_argument.
namespace steinerfs::layout {

// Every pair of points is in exactly one group. Points are deleted so as to empty many lines, since
// each line that remains costs a parity.
Design truncated_plane(std::size_t points, std::size_t q);

// Points of different domains share exactly one group, and points of one domain share none, so the
// loss of a domain costs each group at most one point. Takes 2 to q + 1 domains, numbered from 0,
// of at most q points each.
Design transversal_plane(std::span<const std::size_t> domain_of_point, std::size_t q);

}  // namespace steinerfs::layout
