#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace steinerfs::layout {

// n choose k, held at 2^40 so that a product of it with a node or symbol count cannot overflow.
std::uint64_t binomial(std::size_t n, std::size_t k);

// {0, 1, ..., count - 1}.
std::vector<std::size_t> first_subset(std::size_t count);
// Steps an ascending subset of 0..n-1 to the next in lexicographic order; false after the last.
bool next_subset(std::vector<std::size_t>& subset, std::size_t n);

constexpr std::uint64_t bit(std::size_t point) { return std::uint64_t{1} << point; }
std::uint64_t mask_of(std::span<const std::size_t> points);
std::vector<std::size_t> points_of(std::uint64_t mask);

}  // namespace steinerfs::layout
