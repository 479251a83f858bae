#pragma once

#include <cstddef>

#include "codec/blueprint.h"
#include "codec/families/bfr_bounds.h"
#include "codec/families/words.h"
#include "codec/spec.h"
#include "layout/design.h"

// Calis and Koyluoglu's placement of words on failure domains, which the paper calls blocks.
namespace steinerfs::codec {

// Each point of `design` is a cell of consecutive nodes: a domain, or a sub-block of one. Each
// group holds one word, with a symbol of it on every node of the group's cells.
struct CellPlacement {
  Blueprint word;
  layout::Design design;
  std::size_t nodes_a_cell;

  std::size_t node_count() const { return design.point_count() * nodes_a_cell; }
};

Blueprint assemble(const CellPlacement& placement);

// A placement of regenerating words, with the parameters that it has as a BFR code.
struct BfrPlacement {
  CellPlacement cells;
  BfrShape shape;
};

// The word at the SPEC's point, to be dealt round `cells` cells.
Blueprint bfr_word(const Spec& spec, const Regenerating& shape, std::size_t cells,
                   std::size_t sigma);
// Fills in alpha and beta (eq. 19, 23 and 44).
BfrPlacement with_sizes(CellPlacement cells, BfrShape shape);
// Construction III on `domains` domains, from the keys c, sigma, k, d and point.
BfrPlacement dcbd_placement(const Spec& spec, std::size_t domains);

}  // namespace steinerfs::codec
