#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace steinerfs::codec {

// A job for `count` different helpers out of a mask that has at least so many.
struct Demand {
  std::uint64_t candidates;
  std::size_t count;
};

// A mask of helpers for each demand, such that the jobs are shared as evenly as they can be.
std::vector<std::uint64_t> balance_helpers(std::span<const Demand> demands);

}  // namespace steinerfs::codec
