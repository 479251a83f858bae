#pragma once

#include <stdexcept>

#include "fs/base/bytes.h"
#include "fs/base/error.h"

namespace steinerfs::fuzz {

// Code that must take any bytes with no crash, hang or stray exception.
struct Target {
  std::string_view name;
  // Returns whether the bytes were accepted.
  bool (*run)(ByteView input);
  // Inputs that are.
  std::vector<Bytes> (*seeds)();
};

Target code_target();
Target records_target();
Target pool_target();
Target control_target();

inline std::array<Target, 4> all_targets() {
  return {code_target(), records_target(), pool_target(), control_target()};
}

// Whether `work` ends without the one exception that bad bytes may cause.
template <typename Work>
bool succeeds(const Work& work) {
  try {
    work();
    return true;
  } catch (const Error&) {
    return false;
  }
}

inline void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

// For a target whose first byte chooses among parsers.
inline Bytes tagged(std::size_t tag, ByteView bytes) {
  ByteWriter out;
  out.u8(static_cast<std::uint8_t>(tag));
  out.raw(bytes);
  return out.take();
}

}  // namespace steinerfs::fuzz
