#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "codec/blueprint.h"
#include "codec/code.h"

namespace steinerfs::codec {

struct Term {
  Symbol source;
  std::uint8_t factor;  // Not 0.
};

// target = the sum of the terms. A source is a symbol read, or the target of an earlier equation.
struct Equation {
  Symbol target;
  std::vector<Term> terms;
};

struct Solution {
  std::vector<Equation> equations;
  std::vector<Symbol> reads;        // Ascending.
  std::vector<Transfer> transfers;  // The least that each helper could send, ascending by helper.
  bool complete = false;
};

// Finds an equation for each wanted symbol that the available ones determine. It tries the
// cheapest means first: a recipe for a whole node, then the symbol's group, then elimination over
// all that is available. Every equation is derived from the generator, so a wrong recipe or group
// can cost reads but cannot give wrong bytes.
Solution solve(const Code& code, std::span<const Symbol> wanted,
               const std::vector<bool>& available);

}  // namespace steinerfs::codec
