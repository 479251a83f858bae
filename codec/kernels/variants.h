#pragma once

#include <array>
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

// A pass's pointers, copied to where the compiler can see that no store to an output changes them.
template <std::size_t kOutputs, std::size_t kSources>
struct Operands {
  static constexpr std::size_t kCapacity = kSources != 0 ? kSources : Pass::kMaxSources;

  Operands(const Pass& pass, std::uint8_t* const* symbols)
      : source_count(kSources != 0 ? kSources : pass.source_count) {
    for (std::size_t s = 0; s < source_count; ++s) sources[s] = symbols[pass.sources[s]];
    for (std::size_t o = 0; o < kOutputs; ++o) {
      outputs[o] = symbols[pass.outputs[o]];
      accumulates[o] = pass.accumulates[o];
    }
  }

  // By source and output: each factor in the form that a kernel multiplies by.
  template <typename Form>
  auto factors_as(const std::array<Form, 256>& forms, const Pass& pass) const {
    std::array<std::array<Form, kOutputs>, kCapacity> chosen{};
    for (std::size_t s = 0; s < source_count; ++s) {
      for (std::size_t o = 0; o < kOutputs; ++o) chosen[s][o] = forms[pass.factors[s][o]];
    }
    return chosen;
  }

  const std::size_t source_count;
  std::array<const std::uint8_t*, kCapacity> sources{};
  std::array<std::uint8_t*, kOutputs> outputs{};
  std::array<bool, kOutputs> accumulates{};
};

// Runs the instance of Sweep<outputs, first_is_xor, sources> that fits the pass, so that a kernel's
// sums stay in registers. `sources` is 0 for any number, and fixed for the groups of a triple
// system, whose passes are so short that a loop over them would show.
template <template <std::size_t, bool, std::size_t> typename Sweep>
void run_specialized(const Pass& pass, std::uint8_t* const* symbols, std::size_t begin,
                     std::size_t end) {
  static constexpr Kernel::Function kGeneral[Pass::kMaxOutputs][2] = {
      {Sweep<1, false, 0>::run, Sweep<1, true, 0>::run},
      {Sweep<2, false, 0>::run, Sweep<2, true, 0>::run},
      {Sweep<3, false, 0>::run, Sweep<3, true, 0>::run},
      {Sweep<4, false, 0>::run, Sweep<4, true, 0>::run}};
  static constexpr Kernel::Function kTriple[] = {Sweep<1, true, 2>::run, Sweep<2, true, 2>::run};
  const std::size_t shape = pass.output_count - 1U;
  if (pass.first_is_xor && pass.source_count == 2 && shape < std::size(kTriple)) {
    kTriple[shape](pass, symbols, begin, end);
  } else {
    kGeneral[shape][pass.first_is_xor ? 1 : 0](pass, symbols, begin, end);
  }
}

}  // namespace steinerfs::codec::kernels
