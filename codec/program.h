#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/kernels/kernel.h"
#include "codec/solver.h"

namespace steinerfs::codec {

// Equations arranged as passes, so that each source is loaded as seldom as possible. For a layered
// code, the pass that makes a group's XOR also adds that group's share to the long parity:
//
//   P1 = X1 + Y1,  L  = 2 X1 + Y1
//   P2 = X2 + Y2,  L += 2 X2 + Y2
class Program {
 public:
  explicit Program(std::span<const Equation> equations);

  std::span<const Pass> passes() const { return passes_; }
  void run(std::span<std::uint8_t* const> symbols, std::size_t length, const Kernel& kernel) const;

 private:
  void add(const Equation& equation, std::vector<std::uint8_t>& factor_of);

  std::vector<Pass> passes_;
  std::size_t symbols_needed_ = 0;
};

}  // namespace steinerfs::codec
