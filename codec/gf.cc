#include "codec/gf.h"

#include <isa-l/erasure_code.h>
#include <isa-l/gf_vect_mul.h>

#include <array>

namespace steinerfs::codec::gf {
namespace {

struct Tables {
  Tables() {
    for (std::size_t a = 0; a < 256; ++a) {
      std::size_t doubled = a;
      for (std::size_t high = 1; high < 256; high *= 2) {
        for (std::size_t low = 0; low < high; ++low) {
          products[a][high + low] = static_cast<std::uint8_t>(products[a][low] ^ doubled);
        }
        doubled = doubled * 2 ^ (doubled >= 128 ? 0x11d : 0);
      }
      for (std::size_t b = 0; b < 256; ++b) {
        if (products[a][b] == 1) inverses[a] = static_cast<std::uint8_t>(b);
      }
      gf_vect_mul_init(static_cast<std::uint8_t>(a), expanded[a].data());
    }
  }

  std::array<std::array<std::uint8_t, 256>, 256> products{};
  std::array<std::uint8_t, 256> inverses{};
  std::array<std::array<std::uint8_t, 32>, 256> expanded{};
};

const Tables& tables() {
  static const Tables instance;
  return instance;
}

}  // namespace

std::uint8_t multiply(std::uint8_t a, std::uint8_t b) { return tables().products[a][b]; }

std::span<const std::uint8_t, 256> multiples_of(std::uint8_t factor) {
  return tables().products[factor];
}

std::uint8_t inverse(std::uint8_t nonzero) { return tables().inverses[nonzero]; }

std::uint8_t power(std::uint8_t base, std::size_t exponent) {
  std::uint8_t result = 1;
  for (; exponent != 0; exponent /= 2, base = multiply(base, base)) {
    if (exponent % 2 != 0) result = multiply(result, base);
  }
  return result;
}

void add_scaled(std::span<std::uint8_t> target, std::span<const std::uint8_t> source,
                std::uint8_t factor) {
  if (factor == 0) return;
  if (source.size() >= kVectorBytes) {
    // ISA-L declares no parameter const, but writes only to the last.
    gf_vect_mad(static_cast<int>(source.size()), 1, 0,
                const_cast<std::uint8_t*>(tables().expanded[factor].data()),
                const_cast<std::uint8_t*>(source.data()), target.data());
    return;
  }
  const auto multiples = multiples_of(factor);
  for (std::size_t i = 0; i < source.size(); ++i) target[i] ^= multiples[source[i]];
}

void scale(std::span<std::uint8_t> row, std::uint8_t factor) {
  if (factor == 1) return;
  const auto multiples = multiples_of(factor);
  for (std::uint8_t& element : row) element = multiples[element];
}

}  // namespace steinerfs::codec::gf
