#include "codec/matrix.h"

#include <algorithm>
#include <stdexcept>

#include "codec/gf.h"
#include "codec/row_space.h"

namespace steinerfs::codec {

Matrix Matrix::identity(std::size_t size) {
  Matrix result(size, size);
  for (std::size_t i = 0; i < size; ++i) result(i, i) = 1;
  return result;
}

Matrix Matrix::selection(std::span<const std::size_t> picked, std::size_t columns) {
  Matrix result(picked.size(), columns);
  for (std::size_t i = 0; i < picked.size(); ++i) result(i, picked[i]) = 1;
  return result;
}

// Every square part of a Cauchy matrix 1/(x + y) is invertible, and stays so when rows and columns
// are scaled: here, so that the first row and the first column are all 1.
Matrix Matrix::mds(std::size_t n, std::size_t k) {
  if (k > n || (n > 256 && k > 1 && k + 1 < n)) {
    throw std::invalid_argument("an MDS code over GF(2^8) needs k <= n <= 256");
  }
  const auto sum = [](std::size_t x, std::size_t y) { return static_cast<std::uint8_t>(x ^ y); };
  Matrix result(n, k);
  for (std::size_t y = 0; y < k; ++y) {
    result(y, y) = 1;
    for (std::size_t x = k; x < n; ++x) {
      result(x, y) = x == k || y == 0
                         ? 1
                         : gf::multiply(gf::multiply(sum(x, 0), sum(k, y)),
                                        gf::inverse(gf::multiply(sum(x, y), sum(k, 0))));
    }
  }
  return result;
}

void Matrix::append_row(std::span<const std::uint8_t> elements) {
  if (rows_ == 0) columns_ = elements.size();
  if (elements.size() != columns_) throw std::logic_error("a matrix's rows differ in length");
  elements_.insert(elements_.end(), elements.begin(), elements.end());
  ++rows_;
}

void Matrix::append_rows(const Matrix& other) {
  for (std::size_t r = 0; r < other.rows_; ++r) append_row(other.row(r));
}

Matrix Matrix::row_range(std::size_t first, std::size_t count) const {
  Matrix result(0, columns_);
  for (std::size_t r = first; r < first + count; ++r) result.append_row(row(r));
  return result;
}

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (std::size_t r = 0; r < rows_; ++r) {
    for (std::size_t c = 0; c < columns_; ++c) result(c, r) = (*this)(r, c);
  }
  return result;
}

Matrix Matrix::operator*(const Matrix& right) const {
  if (columns_ != right.rows_) throw std::logic_error("the matrices of a product do not fit");
  Matrix result(rows_, right.columns_);
  for (std::size_t r = 0; r < rows_; ++r) {
    for (std::size_t c = 0; c < columns_; ++c) {
      if ((*this)(r, c) != 0) gf::add_scaled(result.row(r), right.row(c), (*this)(r, c));
    }
  }
  return result;
}

void Matrix::pivot(std::size_t pivot_row, std::size_t column) {
  gf::scale(row(pivot_row), gf::inverse((*this)(pivot_row, column)));
  for (std::size_t r = 0; r < rows_; ++r) {
    if (r != pivot_row && (*this)(r, column) != 0) {
      gf::add_scaled(row(r), row(pivot_row), (*this)(r, column));
    }
  }
}

std::size_t Matrix::rank() const {
  RowSpace space(columns_);
  for (std::size_t r = 0; r < rows_ && space.rank() < columns_; ++r) space.add(row(r));
  return space.rank();
}

std::optional<Matrix> Matrix::inverse() const {
  if (rows_ != columns_) return std::nullopt;
  RowSpace space(columns_, rows_);
  for (std::size_t r = 0; r < rows_; ++r) {
    if (!space.add(row(r))) return std::nullopt;
  }
  const Matrix units = identity(rows_);
  Matrix result;
  for (std::size_t r = 0; r < rows_; ++r) result.append_row(*space.express(units.row(r)));
  return result;
}

// Pivots are taken from the right, so that a code given by its parity checks comes out with its
// message first.
Matrix Matrix::null_space() const {
  Matrix reduced = *this;
  std::vector<std::optional<std::size_t>> pivot_rows(columns_);
  for (std::size_t r = 0; r < rows_; ++r) {
    std::size_t end = columns_;
    while (end > 0 && reduced(r, end - 1) == 0) --end;
    if (end == 0) continue;
    reduced.pivot(r, end - 1);
    pivot_rows[end - 1] = r;
  }
  Matrix basis(0, columns_);
  for (std::size_t free = 0; free < columns_; ++free) {
    if (pivot_rows[free]) continue;
    Row vector(columns_);
    vector[free] = 1;
    for (std::size_t c = 0; c < columns_; ++c) {
      if (pivot_rows[c]) vector[c] = reduced(*pivot_rows[c], free);
    }
    basis.append_row(vector);
  }
  return basis;
}

std::size_t weight_of(std::span<const std::uint8_t> row) {
  return row.size() - static_cast<std::size_t>(std::count(row.begin(), row.end(), 0));
}

}  // namespace steinerfs::codec
