#include "layout/subsets.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace steinerfs::layout {

std::uint64_t binomial(std::size_t n, std::size_t k) {
  constexpr std::uint64_t kCeiling = std::uint64_t{1} << 40;
  if (k > n) return 0;
  std::uint64_t result = 1;
  for (std::size_t i = 0; i < std::min(k, n - k); ++i) {
    result = result * (n - i) / (i + 1);
    if (result >= kCeiling) return kCeiling;
  }
  return result;
}

std::vector<std::size_t> first_subset(std::size_t count) {
  std::vector<std::size_t> subset(count);
  std::iota(subset.begin(), subset.end(), 0);
  return subset;
}

bool next_subset(std::vector<std::size_t>& subset, std::size_t n) {
  for (std::size_t i = subset.size(); i-- > 0;) {
    if (subset[i] + subset.size() - i < n) {
      std::iota(subset.begin() + static_cast<std::ptrdiff_t>(i), subset.end(), subset[i] + 1);
      return true;
    }
  }
  return false;
}

std::uint64_t mask_of(std::span<const std::size_t> points) {
  std::uint64_t mask = 0;
  for (const std::size_t point : points) mask |= bit(point);
  return mask;
}

std::vector<std::size_t> points_of(std::uint64_t mask) {
  std::vector<std::size_t> points;
  for (; mask != 0; mask &= mask - 1) points.push_back(std::countr_zero(mask));
  return points;
}

}  // namespace steinerfs::layout
