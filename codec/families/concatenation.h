#pragma once

#include <cstddef>

#include "codec/blueprint.h"
#include "codec/families/bfr_placement.h"

namespace steinerfs::codec {

// Equal local codes side by side, under an outer code that loses nothing to their dependencies: any
// nodes that could hold the message do. Calis and Koyluoglu take a Gabidulin code for this.
struct Concatenation {
  CellPlacement local;
  std::size_t groups;
  std::size_t message_symbols;
  std::size_t nodes_a_domain;  // Divides the nodes of a cell.
  std::size_t read_a_domain;   // k_c: how many of a domain's nodes a reader may count on.
};

struct ConcatenatedCode {
  Blueprint code;
  std::size_t resilience;  // Eq. 28: any this many domains may be lost.
};

// The outer code is a matrix over GF(2^8), checked by rank, where the losses are few enough to try
// and one is found. Otherwise it is a linearized Reed-Solomon code, which multiplies all symbol
// counts by the local code's dimension. Throws std::invalid_argument past the size limit.
ConcatenatedCode concatenate(const Concatenation& parts);

}  // namespace steinerfs::codec
