// AVX2: a product is two table lookups with VPSHUFB, one for each half of a byte.

#if defined(__x86_64__)

#include <immintrin.h>

#include "codec/gf.h"
#include "codec/kernels/variants.h"

namespace steinerfs::codec::kernels {
namespace {

constexpr std::size_t kAvx2Granule = 4 * sizeof(__m256i);

struct NibbleProducts {
  std::array<std::uint8_t, 16> low;
  std::array<std::uint8_t, 16> high;
};

const std::array<NibbleProducts, 256>& nibble_products() {
  static const auto all = [] {
    std::array<NibbleProducts, 256> made{};
    for (std::size_t factor = 0; factor < made.size(); ++factor) {
      const auto multiples = gf::multiples_of(static_cast<std::uint8_t>(factor));
      for (std::size_t nibble = 0; nibble < 16; ++nibble) {
        made[factor].low[nibble] = multiples[nibble];
        made[factor].high[nibble] = multiples[nibble << 4];
      }
    }
    return made;
  }();
  return all;
}

[[gnu::target("avx2")]] inline __m256i look_up(const std::array<std::uint8_t, 16>& table,
                                               __m256i bytes) {
  const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data()));
  return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), bytes & _mm256_set1_epi8(15));
}

template <std::size_t kOutputs, bool kFirstIsXor, std::size_t kSources>
struct Avx2Sweep {
  // The sums may take half of the sixteen registers.
  static constexpr std::size_t kLanes = kOutputs <= 2 ? 4 : 2;

  [[gnu::target("avx2")]] static void run(const Pass& pass, std::uint8_t* const* symbols,
                                          std::size_t begin, std::size_t end) {
    const Operands<kOutputs, kSources> operands(pass, symbols);
    const auto products = operands.factors_as(nibble_products(), pass);
    for (std::size_t at = begin; at < end; at += kLanes * sizeof(__m256i)) {
      __m256i sums[kOutputs][kLanes];
#pragma GCC unroll 4
      for (std::size_t o = 0; o < kOutputs; ++o) {
        const auto* output = reinterpret_cast<const __m256i_u*>(operands.outputs[o] + at);
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kLanes; ++lane) {
          sums[o][lane] = operands.accumulates[o] ? _mm256_loadu_si256(output + lane) : __m256i{};
        }
      }
      for (std::size_t s = 0; s < operands.source_count; ++s) {
        const auto* source = reinterpret_cast<const __m256i_u*>(operands.sources[s] + at);
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kLanes; ++lane) {
          const __m256i bytes = _mm256_loadu_si256(source + lane);
          if (kFirstIsXor) sums[0][lane] ^= bytes;
#pragma GCC unroll 4
          for (std::size_t o = kFirstIsXor ? 1 : 0; o < kOutputs; ++o) {
            const auto& [low, high] = products[s][o];
            sums[o][lane] ^= look_up(low, bytes) ^ look_up(high, _mm256_srli_epi16(bytes, 4));
          }
        }
      }
#pragma GCC unroll 4
      for (std::size_t o = 0; o < kOutputs; ++o) {
        auto* output = reinterpret_cast<__m256i_u*>(operands.outputs[o] + at);
#pragma GCC unroll 4
        for (std::size_t lane = 0; lane < kLanes; ++lane) {
          _mm256_storeu_si256(output + lane, sums[o][lane]);
        }
      }
    }
  }
};

}  // namespace

Kernel avx2() { return {"avx2", kAvx2Granule, run_specialized<Avx2Sweep>}; }

}  // namespace steinerfs::codec::kernels

#endif
