#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "codec/matrix.h"

namespace steinerfs::codec {

// The span of the rows added so far, kept in echelon form: Gaussian elimination, a row at a time.
class RowSpace {
 public:
  // To use express(), give `tracked_rows`: the most times that add() will be called.
  explicit RowSpace(std::size_t columns, std::size_t tracked_rows = 0);

  // True if the row was independent of those before it.
  bool add(std::span<const std::uint8_t> row);
  std::size_t rank() const { return pivots_.size(); }
  bool contains(std::span<const std::uint8_t> row) const;
  // A coefficient for each call of add(), such that the rows sum to `row`. Those that add() found
  // dependent get 0, so earlier rows are preferred.
  std::optional<Row> express(std::span<const std::uint8_t> row) const;
  // Forgets all but the first `rank` independent rows. Not for use with express().
  void truncate(std::size_t rank);

 private:
  // Returns the first column left nonzero, or columns_.
  std::size_t reduce(std::span<std::uint8_t> row) const;

  std::size_t columns_;
  std::size_t tracked_rows_;
  std::size_t width_;  // The columns, the record of which added rows were combined, and padding.
  std::size_t added_ = 0;
  std::vector<std::uint8_t> basis_;
  std::vector<std::size_t> pivots_;
};

}  // namespace steinerfs::codec
