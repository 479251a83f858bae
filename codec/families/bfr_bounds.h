#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "codec/blueprint.h"

// The bounds of Calis and Koyluoglu, "Repairable Block Failure Resilient Codes".
namespace steinerfs::codec {

// Of b domains, any b - rho give the message from k nodes in all, and any b - sigma others rebuild
// a node from d helpers in all. A node stores alpha symbols and a helper sends beta.
struct BfrShape {
  std::size_t b;
  std::size_t k;
  std::size_t d;
  std::size_t rho;
  std::size_t sigma;
  double alpha = 0;
  double beta = 0;
};

// What each domain read can add to the message, by eq. 1, 5, 8 or 14. The sum bounds the file size.
// Empty where the paper has no bound: with fewer helpers than readers in a domain, and rho <=
// sigma.
std::vector<double> bfr_cut(const BfrShape& shape);

// A code's message symbols and its repair delay (eq. 39), each beside the best that the cut allows.
std::vector<Bound> bfr_bounds(const BfrShape& shape, std::size_t message_symbols);

// Theorem 42: the most domains that may be lost, if those of each local group add at most
// `local_cut` to the message, one after another.
std::size_t resilience_bound(std::size_t domains, std::span<const double> local_cut,
                             std::size_t message_symbols);
// The cut that makes theorem 42 into eq. 29: all but `local_rho` domains add equal shares.
std::vector<double> even_cut(std::size_t local_domains, std::size_t local_rho,
                             std::size_t local_symbols);

}  // namespace steinerfs::codec
