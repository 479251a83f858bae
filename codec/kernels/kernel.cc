#include "codec/kernels/kernel.h"

#include <vector>

#include "codec/kernels/variants.h"

namespace steinerfs::codec {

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

}  // namespace steinerfs::codec
