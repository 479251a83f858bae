#pragma once

#include <cstddef>
#include <functional>

#include "codec/blueprint.h"
#include "codec/matrix.h"
#include "codec/spec.h"

// Inner codes. A word is a blueprint whose symbols form one group, with as many on every node.
// Errors are std::invalid_argument.
namespace steinerfs::codec {

// Any k of the n nodes hold the message, and d of them rebuild another.
struct Regenerating {
  std::size_t n;
  std::size_t k;
  std::size_t d;
};

// Throws unless 1 <= k <= d < n, within the limit on nodes.
void require_regenerating(const Regenerating& shape);
// From the keys n, k and d, checked. By default d is n - 1.
Regenerating regenerating_shape(const Spec& spec);
// What an MSR repair sends, in nodes' worth: d / (d - k + 1).
double msr_repair_ratio(const Regenerating& shape);

// A word of `n` nodes, with no recipes, from a generator that has the rows of one node after
// another.
Blueprint make_word(const Matrix& generator, std::size_t n, std::size_t k);
// Lets any `d` helpers rebuild a node of `word`.
void add_recipes(Blueprint& word, std::size_t d,
                 const std::function<Matrix(std::size_t node, std::size_t helper)>& sends);

// Reed-Solomon, a symbol a node.
Blueprint mds_word(std::size_t n, std::size_t k);

// Vajha et al., "Clay Codes". MSR with uncoded transfer and q^ceil(n/q) symbols a node, where
// q = d - k + 1. The helpers must include the rest of the lost node's run of q nodes.
Blueprint clay_word(const Regenerating& shape);

// Rashmi, Shah and Kumar's product-matrix codes. Any d helpers will do; each computes one symbol.
// The MSR code needs d >= 2k - 2.
Blueprint product_matrix_msr_word(const Regenerating& shape);
Blueprint product_matrix_mbr_word(const Regenerating& shape);

// What decides where both Clay and the product-matrix code reach the MSR point.
enum class Prefer { kUncodedTransfer, kFewSymbols };

// An MSR word of any shape; one that takes any d helpers, if there is one.
Blueprint msr_word(const Regenerating& shape, Prefer prefer);

}  // namespace steinerfs::codec
