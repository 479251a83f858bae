#include "codec/row_space.h"

#include <algorithm>
#include <stdexcept>

#include "codec/gf.h"

namespace steinerfs::codec {

namespace {

// Past a few bytes, one vector operation is quicker than a byte at a time.
std::size_t padded(std::size_t width) {
  return width < 12 ? width : std::max(width, gf::kVectorBytes);
}

}  // namespace

RowSpace::RowSpace(std::size_t columns, std::size_t tracked_rows)
    : columns_(columns), tracked_rows_(tracked_rows), width_(padded(columns + tracked_rows)) {}

// Each basis row is 1 at its pivot, and 0 at the pivots of the rows before it.
std::size_t RowSpace::reduce(std::span<std::uint8_t> row) const {
  for (std::size_t i = 0; i < pivots_.size(); ++i) {
    const std::uint8_t factor = row[pivots_[i]];
    if (factor != 0) gf::add_scaled(row, {basis_.data() + i * width_, row.size()}, factor);
  }
  std::size_t column = 0;
  while (column < columns_ && row[column] == 0) ++column;
  return column;
}

bool RowSpace::add(std::span<const std::uint8_t> row) {
  const bool tracked = tracked_rows_ != 0;
  if (row.size() != columns_ || (tracked && added_ == tracked_rows_)) {
    throw std::logic_error("a row does not fit its row space");
  }
  const std::size_t start = basis_.size();
  basis_.resize(start + width_);
  const std::span<std::uint8_t> fresh(basis_.data() + start, width_);
  std::copy(row.begin(), row.end(), fresh.begin());
  if (tracked) fresh[columns_ + added_] = 1;
  ++added_;

  const std::size_t pivot = reduce(fresh);
  if (pivot == columns_) {
    basis_.resize(start);
    return false;
  }
  gf::scale(fresh.first(columns_ + (tracked ? added_ : 0)).subspan(pivot),
            gf::inverse(fresh[pivot]));
  pivots_.push_back(pivot);
  return true;
}

bool RowSpace::contains(std::span<const std::uint8_t> row) const {
  Row rest(padded(columns_));
  std::copy(row.begin(), row.end(), rest.begin());
  return reduce(rest) == columns_;
}

std::optional<Row> RowSpace::express(std::span<const std::uint8_t> row) const {
  Row rest(width_);
  std::copy(row.begin(), row.end(), rest.begin());
  if (reduce(rest) != columns_) return std::nullopt;
  const auto record = std::span(rest).subspan(columns_, added_);
  return Row(record.begin(), record.end());
}

void RowSpace::truncate(std::size_t rank) {
  pivots_.resize(rank);
  basis_.resize(rank * width_);
}

}  // namespace steinerfs::codec
