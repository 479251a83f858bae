#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// GF(2^8) with the polynomial 0x11d. Addition is XOR, and 2 is a primitive element.
namespace steinerfs::codec::gf {

// add_scaled() is vectorized from this many bytes on.
inline constexpr std::size_t kVectorBytes = 64;

std::uint8_t multiply(std::uint8_t a, std::uint8_t b);
// `factor` times each element.
std::span<const std::uint8_t, 256> multiples_of(std::uint8_t factor);
std::uint8_t inverse(std::uint8_t nonzero);
std::uint8_t power(std::uint8_t base, std::size_t exponent);

// target += factor * source. `target` is at least as long as `source`.
void add_scaled(std::span<std::uint8_t> target, std::span<const std::uint8_t> source,
                std::uint8_t factor);
void scale(std::span<std::uint8_t> row, std::uint8_t factor);

}  // namespace steinerfs::codec::gf
