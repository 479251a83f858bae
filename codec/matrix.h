#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace steinerfs::codec {

using Row = std::vector<std::uint8_t>;

// A dense matrix over GF(2^8).
class Matrix {
 public:
  Matrix() = default;
  // All zero.
  Matrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), elements_(rows * columns) {}

  static Matrix identity(std::size_t size);
  // The rows of the identity that `picked` names: what a helper sends by uncoded transfer.
  static Matrix selection(std::span<const std::size_t> picked, std::size_t columns);
  // The generator of a systematic MDS code: the identity above a Cauchy matrix, scaled so that the
  // first parity is the XOR. Any k of its n rows are independent. Throws std::invalid_argument if
  // n > 256, unless k is 1, n - 1 or n.
  static Matrix mds(std::size_t n, std::size_t k);

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::uint8_t& operator()(std::size_t r, std::size_t c) { return elements_[r * columns_ + c]; }
  std::uint8_t operator()(std::size_t r, std::size_t c) const {
    return elements_[r * columns_ + c];
  }
  std::span<std::uint8_t> row(std::size_t r) { return {elements_.data() + r * columns_, columns_}; }
  std::span<const std::uint8_t> row(std::size_t r) const {
    return {elements_.data() + r * columns_, columns_};
  }

  // A matrix with no rows takes its width from what is appended first.
  void append_row(std::span<const std::uint8_t> elements);
  void append_rows(const Matrix& other);

  Matrix row_range(std::size_t first, std::size_t count) const;
  Matrix transposed() const;
  Matrix operator*(const Matrix& right) const;
  bool operator==(const Matrix&) const = default;

  // Row operations that leave a nonzero element as 1, and as the only one in its column.
  void pivot(std::size_t pivot_row, std::size_t column);
  std::size_t rank() const;
  std::optional<Matrix> inverse() const;
  // A basis, as rows, of the vectors x with (*this) * x = 0.
  Matrix null_space() const;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<std::uint8_t> elements_;
};

// How many elements are not 0.
std::size_t weight_of(std::span<const std::uint8_t> row);

}  // namespace steinerfs::codec
