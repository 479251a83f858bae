#pragma once

#include <iterator>

#include "fs/base/bytes.h"

namespace steinerfs::sim {

// SplitMix64. The standard's distributions differ between libraries, and a seed must not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t value = state_ += 0x9e3779b97f4a7c15;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
  }
  std::uint64_t below(std::uint64_t limit) { return next() % limit; }
  bool one_in(std::uint64_t count) { return below(count) == 0; }
  // From 1 to 2^bits, with each order of magnitude about as likely as the next.
  std::uint64_t magnitude(unsigned bits) { return 1 + below(std::uint64_t{2} << below(bits)); }

  template <typename Items>
  auto& pick(Items& items) {
    return *std::next(std::begin(items), static_cast<std::ptrdiff_t>(below(std::size(items))));
  }

  Bytes bytes(std::size_t size) {
    Bytes made(round_up(size, sizeof(std::uint64_t)));
    for (std::size_t i = 0; i < made.size(); i += sizeof(std::uint64_t)) store_le(&made[i], next());
    made.resize(size);
    return made;
  }

 private:
  std::uint64_t state_;
};

}  // namespace steinerfs::sim
