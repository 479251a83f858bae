#pragma once

#include <cstddef>

#include "layout/design.h"

// Designs from finite geometries over GF(q). Each throws std::invalid_argument unless q is a prime
// power and the result is within kMaxGroups.
namespace steinerfs::layout {

// The lines of AG(dimension, q): S(2, q, q^dimension). Parallel lines are consecutive, so each run
// of q^(dimension-1) groups covers every point once.
Design affine_lines(std::size_t dimension, std::size_t q);
// The hyperplanes of AG(dimension, q). Each run of q groups covers every point once.
Design affine_hyperplanes(std::size_t dimension, std::size_t q);
// The lines of PG(dimension, q): S(2, q+1, (q^(dimension+1) - 1) / (q - 1)).
Design projective_lines(std::size_t dimension, std::size_t q);
Design projective_hyperplanes(std::size_t dimension, std::size_t q);

inline Design affine_plane(std::size_t q) { return affine_lines(2, q); }
inline Design projective_plane(std::size_t q) { return projective_lines(2, q); }

}  // namespace steinerfs::layout
