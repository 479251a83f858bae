#include "codec/family.h"

namespace steinerfs::codec {

// SplitMix64.
std::uint8_t Coefficients::next() {
  std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
  mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
  return static_cast<std::uint8_t>((mixed ^ mixed >> 31) % 255 + 1);
}

Matrix Coefficients::matrix(std::size_t rows, std::size_t columns) {
  Matrix result(rows, columns);
  for (std::size_t r = 0; r < rows; ++r) {
    for (std::uint8_t& element : result.row(r)) element = next();
  }
  return result;
}

}  // namespace steinerfs::codec
