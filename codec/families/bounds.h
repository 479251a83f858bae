#pragma once

#include <cstddef>
#include <vector>

#include "codec/blueprint.h"
#include "codec/families/words.h"

// Upper bounds on the message symbols of a regenerating code whose nodes store alpha symbols and
// whose helpers send beta each.
namespace steinerfs::codec {

// Dimakis et al.; Wang-Liao eq. 1. It holds even for functional repair.
double cut_set_file_size(std::size_t k, std::size_t d, double alpha, double beta);
// Wang-Liao eq. 2, for exact repair with k = d = n - 1.
double exact_repair_file_size(std::size_t n, double alpha, double beta);

// `code` beside the cut-set bound, when its helpers send `repair_symbols` in all.
std::vector<Bound> cut_set_bounds(const Blueprint& code, const Regenerating& shape,
                                  double repair_symbols);
// The same, and beside eq. 2 where that applies.
std::vector<Bound> regenerating_bounds(const Blueprint& code, const Regenerating& shape,
                                       double repair_symbols);

}  // namespace steinerfs::codec
