#include "fs/base/checksum.h"

#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>  // renames the XXH3 functions to ones that choose at run time
#endif

namespace steinerfs {

std::uint64_t checksum(ByteView bytes, std::uint64_t seed) {
  // The library's first call fills its dispatch table without a lock.
  [[maybe_unused]] static const std::uint64_t first_call = [] {
    const std::array<std::uint8_t, 1024> zeros{};
    return XXH3_64bits_withSeed(zeros.data(), zeros.size(), 1);
  }();
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace steinerfs
