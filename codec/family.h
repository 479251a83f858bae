#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "codec/blueprint.h"
#include "codec/matrix.h"
#include "codec/require.h"
#include "codec/spec.h"

namespace steinerfs::codec {

// Coefficients that a paper only proves to exist, from a fixed seed. If a blueprint that drew any
// fails its rank check, the family is asked again and draws the next ones.
class Coefficients {
 public:
  // Never 0.
  std::uint8_t next();
  Matrix matrix(std::size_t rows, std::size_t columns);
  bool drawn() const { return state_ != 0; }

 private:
  std::uint64_t state_ = 0;
};

// A family is a function from a SPEC to a blueprint. It refuses bad parameters with require() and
// require_size() before it does any real work: make_code() calls it on many neighbouring SPECs to
// name the nearest valid one.
struct Family {
  std::string_view name;
  std::string_view keys;     // All that it accepts, such as "n,k".
  std::string_view example;  // A valid SPEC.
  Blueprint (*build)(const Spec&, Coefficients&);
};

// The table in families/registry.cc.
std::span<const Family> families();

}  // namespace steinerfs::codec
