#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "codec/matrix.h"

namespace steinerfs::codec {

struct SystematicForm {
  Matrix generator;
  std::vector<std::size_t> data_rows;  // By column: the row that is its unit vector.
};

// The same code in a basis of its own symbols. These are spread evenly over the nodes, and
// consecutive ones lie on different nodes, so that a long read keeps every disk busy. Throws
// std::invalid_argument if the generator's columns are dependent.
SystematicForm make_systematic(const Matrix& generator, std::span<const std::size_t> node_of_row);

}  // namespace steinerfs::codec
