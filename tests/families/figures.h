#pragma once

#include <cstddef>
#include <ostream>
#include <vector>

namespace steinerfs::codec {

// A fraction of the message.
struct Share {
  std::size_t numerator;
  std::size_t denominator;
};

enum class Helpers { kUncoded, kComputed };

// What a code must reach, worked out from its paper's formulas.
struct Figures {
  const char* spec;
  std::size_t nodes;
  std::size_t tolerates;  // At least.
  Share node;             // Stored on each node, exactly.
  Share repair;           // Sent by all helpers together, at most.
  Helpers helpers;
  std::size_t equal_helpers = 0;  // If not 0, this many helpers each send the same.
  // Nodes that cannot help. With domains, or for Clay, the figures are then those of node 0.
  std::vector<std::size_t> without = {};
};

inline void PrintTo(const Figures& figures, std::ostream* out) { *out << figures.spec; }

// A few codes of each family that the project promises by name.
std::vector<Figures> reference_figures();
// Other parameters, chosen to reach every construction.
std::vector<Figures> further_figures();

}  // namespace steinerfs::codec
