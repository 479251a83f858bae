#pragma once

#include <cstddef>

#include "codec/blueprint.h"
#include "layout/design.h"

namespace steinerfs::codec {

// Throws std::invalid_argument unless fractional_repetition() can take `placement`.
void require_repetition_size(const layout::Design& placement);

// An MDS word with a symbol for each group of `placement`, copied to each of the group's points.
// The caller has shown that all but `tolerance` points always lie in `message_symbols` groups.
Blueprint fractional_repetition(const layout::Design& placement, std::size_t message_symbols,
                                std::size_t tolerance);

// Upper bounds on the minimum distance of a fractional repetition code: the fewest nodes whose loss
// loses data. From Zhu, Shum, Wang and Wang, "On the Optimal Minimum Distance of Fractional
// Repetition Codes".
struct RepetitionShape {
  std::size_t n;
  std::size_t alpha;  // Symbols a node.
  std::size_t rho;    // Copies a symbol.

  std::size_t theta() const { return n * alpha / rho; }
};

// Eq. 1.
std::size_t singleton_distance_bound(const RepetitionShape& shape, std::size_t message_symbols);
// Eq. 2, where `locality` helpers can rebuild a node.
std::size_t locality_distance_bound(const RepetitionShape& shape, std::size_t message_symbols,
                                    std::size_t locality);
// Eq. 4: no more than this many distinct symbols are on the worst `k` nodes. For the dual, eq. 39.
std::size_t supported_size_bound(const RepetitionShape& shape, std::size_t k);
// Eq. 42.
std::size_t dual_distance_bound(const RepetitionShape& shape, std::size_t message_symbols);

}  // namespace steinerfs::codec
