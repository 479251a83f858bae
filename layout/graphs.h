#pragma once

#include <cstddef>

#include "layout/design.h"

// Regular graphs, as designs whose points are the vertices and whose groups are the edges. Each
// throws std::invalid_argument naming the condition that fails.
namespace steinerfs::layout {

// Vertices on a circle, each joined to those nearest it, and to the one opposite if `degree` is
// odd.
Design circulant_graph(std::size_t vertices, std::size_t degree);

// Equal parts, with an edge between any two vertices of different parts. A part is a run of
// consecutive vertices.
Design turan_graph(std::size_t vertices, std::size_t parts);
// The most edges that `chosen` vertices of a Turan graph have among them (Turan's theorem).
std::size_t turan_number(std::size_t chosen, std::size_t parts);

// The smallest graph of this degree whose shortest cycle has `girth` edges, up to kMaxNodes
// vertices.
Design cage_graph(std::size_t degree, std::size_t girth);

}  // namespace steinerfs::layout
