// AVX-512 with GFNI: multiplying by a constant is linear over GF(2), so it is one GF2P8AFFINEQB.

#if defined(__x86_64__)

#include <immintrin.h>

#include "codec/gf.h"
#include "codec/kernels/variants.h"

namespace steinerfs::codec::kernels {
namespace {

constexpr std::size_t kGfniLanes = 2;
constexpr std::size_t kGfniGranule = kGfniLanes * sizeof(__m512i);

// By factor. Bit j of byte 7 - i is bit i of factor * 2^j.
const std::array<std::uint64_t, 256>& bit_matrices() {
  static const auto all = [] {
    std::array<std::uint64_t, 256> made{};
    for (std::size_t factor = 0; factor < made.size(); ++factor) {
      const auto multiples = gf::multiples_of(static_cast<std::uint8_t>(factor));
      for (std::size_t j = 0; j < 8; ++j) {
        const std::uint64_t product = multiples[std::size_t{1} << j];
        for (std::size_t i = 0; i < 8; ++i) made[factor] |= (product >> i & 1) << (8 * (7 - i) + j);
      }
    }
    return made;
  }();
  return all;
}

template <std::size_t kOutputs, bool kFirstIsXor, std::size_t kSources>
struct GfniSweep {
  [[gnu::target("avx512f,avx512bw,gfni")]] static void run(const Pass& pass,
                                                           std::uint8_t* const* symbols,
                                                           std::size_t begin, std::size_t end) {
    const Operands<kOutputs, kSources> operands(pass, symbols);
    const auto matrices = operands.factors_as(bit_matrices(), pass);
    for (std::size_t at = begin; at < end; at += kGfniGranule) {
      __m512i sums[kOutputs][kGfniLanes];
#pragma GCC unroll 4
      for (std::size_t o = 0; o < kOutputs; ++o) {
        const std::uint8_t* output = operands.outputs[o] + at;
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kGfniLanes; ++lane) {
          sums[o][lane] =
              operands.accumulates[o] ? _mm512_loadu_si512(output + 64 * lane) : __m512i{};
        }
      }
      for (std::size_t s = 0; s < operands.source_count; ++s) {
        const std::uint8_t* source = operands.sources[s] + at;
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kGfniLanes; ++lane) {
          const __m512i bytes = _mm512_loadu_si512(source + 64 * lane);
          if (kFirstIsXor) sums[0][lane] ^= bytes;
#pragma GCC unroll 4
          for (std::size_t o = kFirstIsXor ? 1 : 0; o < kOutputs; ++o) {
            __m512i matrix = _mm512_set1_epi64(static_cast<long long>(matrices[s][o]));
#if defined(__clang__)
            // Clang 19 encodes the offset of a broadcast operand of this instruction eight times
            // too large, so the operand is kept in a register.
            __asm__("" : "+v"(matrix));
#endif
            sums[o][lane] ^= _mm512_gf2p8affine_epi64_epi8(bytes, matrix, 0);
          }
        }
      }
#pragma GCC unroll 4
      for (std::size_t o = 0; o < kOutputs; ++o) {
        std::uint8_t* output = operands.outputs[o] + at;
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kGfniLanes; ++lane) {
          _mm512_storeu_si512(output + 64 * lane, sums[o][lane]);
        }
      }
    }
  }
};

}  // namespace

Kernel avx512_gfni() { return {"avx512-gfni", kGfniGranule, run_specialized<GfniSweep>}; }

}  // namespace steinerfs::codec::kernels

#endif
