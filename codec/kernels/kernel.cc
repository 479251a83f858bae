#include "codec/kernels/kernel.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "codec/kernels/variants.h"

namespace steinerfs::codec {
namespace {

// What one pass of this shape makes of fixed bytes.
std::vector<std::uint8_t> trial_run(const Kernel& kernel, Pass pass, std::size_t length) {
  std::minstd_rand random(pass.source_count);
  const auto random_byte = [&] { return static_cast<std::uint8_t>(random() >> 8); };
  std::vector<std::uint8_t*> symbols(pass.source_count + pass.output_count);
  std::vector<std::uint8_t> bytes(symbols.size() * length);
  std::ranges::generate(bytes, random_byte);
  for (std::size_t i = 0; i < symbols.size(); ++i) symbols[i] = &bytes[i * length];
  std::iota(pass.sources.begin(), pass.sources.end(), 0);
  std::iota(pass.outputs.begin(), pass.outputs.end(), pass.source_count);
  pass.accumulates = {false, true, false, true};
  for (auto& factors : pass.factors) {
    std::ranges::generate(factors, random_byte);
    if (pass.first_is_xor) factors[0] = 1;
  }
  kernel.run(pass, symbols.data(), 0, length);
  return bytes;
}

}  // namespace

bool agrees_with_portable(const Kernel& kernel) {
  const std::size_t length = 2 * kernel.granule_bytes;
  for (const std::uint8_t sources : std::array<std::uint8_t, 2>{2, 5}) {
    for (std::uint8_t outputs = 1; outputs <= Pass::kMaxOutputs; ++outputs) {
      for (const bool first_is_xor : {false, true}) {
        const Pass pass{sources, outputs, first_is_xor};
        if (trial_run(kernel, pass, length) != trial_run(kernels::portable(), pass, length))
          return false;
      }
    }
  }
  return true;
}

std::span<const Kernel> supported_kernels() {
  static const std::vector<Kernel> supported = [] {
    std::vector<Kernel> found;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("gfni")) {
      found.push_back(kernels::avx512_gfni());
    }
    if (__builtin_cpu_supports("avx2")) found.push_back(kernels::avx2());
#endif
    found.push_back(kernels::isal());
    found.push_back(kernels::portable());
    return found;
  }();
  return supported;
}

const Kernel& best_kernel() {
  static const Kernel& best = *std::ranges::find_if(supported_kernels(), agrees_with_portable);
  return best;
}

}  // namespace steinerfs::codec
