#pragma once

#include <cstddef>

#include "layout/design.h"

// Designs whose groups fall into parallel classes. The groups of a class are consecutive, and hold
// every point once. Each throws std::invalid_argument naming the condition that fails.
namespace steinerfs::layout {

// `classes` parallel classes of hyperplanes of AG(dimension, q). Any `dimension` of them are
// independent as long as there are at most max(dimension, q) + 1.
Design affine_classes(std::size_t dimension, std::size_t q, std::size_t classes);

// The cells of a square, grouped by row, by column, and by the entries of classes - 2 mutually
// orthogonal Latin squares. Its dual is the transversal design TD(classes, order).
Design latin_square_net(std::size_t order, std::size_t classes);

// All pairs of an even number of points. The first pair of each class holds the last point.
Design round_robin(std::size_t points);

// A resolvable S(2, group_size, points): a round robin, the lines of an affine space, or Kirkman's
// fifteen schoolgirls.
Design resolvable_steiner_system(std::size_t points, std::size_t group_size);

}  // namespace steinerfs::layout
