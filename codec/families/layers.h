#pragma once

#include <cstddef>

#include "codec/blueprint.h"
#include "codec/family.h"
#include "layout/design.h"

// The two-layer code of Tian, Aggarwal and Vaishampayan, over any design on the nodes. Each group
// holds a word of a short MDS code, a symbol on each of its nodes. A few long parities over all the
// groups make up for those that a loss hits more often than they have parities.
namespace steinerfs::codec {

struct Layers {
  layout::Design design;
  std::size_t short_parities;  // In each group: t - 1, which is n - d.
  std::size_t tolerance;       // n - k.
};

// Throws std::invalid_argument if there are too many such losses to go through them all.
void require_countable(std::size_t nodes, std::size_t tolerance);

// T of eq. 21 and 26, which takes going through all losses.
std::size_t long_parities(const Layers& layers);

// Draws no coefficients where eq. 17 gives them.
Blueprint layered_blueprint(const Layers& layers, Coefficients& coefficients);

}  // namespace steinerfs::codec
