#pragma once

#include <cstddef>
#include <cstdint>

#include "codec/kernels/kernel.h"

// The implementations behind supported_kernels().
namespace steinerfs::codec::kernels {

Kernel portable();
Kernel isal();
#if defined(__x86_64__)
Kernel avx2();
Kernel avx512_gfni();
#endif

// Runs the instance of Sweep<outputs, first_is_xor> that fits the pass, so that a kernel's sums
// can stay in registers.
template <template <std::size_t, bool> typename Sweep>
void run_specialized(const Pass& pass, std::uint8_t* const* symbols, std::size_t begin,
                     std::size_t end) {
  static constexpr Kernel::Function kSweeps[Pass::kMaxOutputs][2] = {
      {Sweep<1, false>::run, Sweep<1, true>::run},
      {Sweep<2, false>::run, Sweep<2, true>::run},
      {Sweep<3, false>::run, Sweep<3, true>::run},
      {Sweep<4, false>::run, Sweep<4, true>::run}};
  kSweeps[pass.output_count - 1][pass.first_is_xor ? 1 : 0](pass, symbols, begin, end);
}

}  // namespace steinerfs::codec::kernels
