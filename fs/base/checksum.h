#pragma once

#include "fs/base/bytes.h"

namespace steinerfs {

// Seeded 64-bit XXH3, with the widest vector unit that the CPU has.
std::uint64_t checksum(ByteView bytes, std::uint64_t seed);

// Fuzzing builds accept any stored checksum, so that altered bytes reach the parsers behind it.
constexpr bool checksum_matches([[maybe_unused]] std::uint64_t stored,
                                [[maybe_unused]] std::uint64_t computed) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  return true;
#else
  return stored == computed;
#endif
}

}  // namespace steinerfs
