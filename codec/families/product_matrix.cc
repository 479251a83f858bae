#include <algorithm>
#include <cstdint>
#include <vector>

#include "codec/families/words.h"
#include "codec/gf.h"
#include "codec/require.h"

// Node i stores psi_i M, where psi_i is a Vandermonde row and M holds the message in symmetric
// blocks. The symmetry lets a helper's inner product with the lost node's row stand for one of that
// node's own.
namespace steinerfs::codec {
namespace {

Matrix vandermonde_row(std::uint8_t x, std::size_t length) {
  Matrix row(1, length);
  for (std::size_t i = 0; i < length; ++i) row(0, i) = gf::power(x, i);
  return row;
}

// Numbers the upper triangle of a symmetric matrix, row by row.
std::size_t triangle_index(std::size_t row, std::size_t column, std::size_t size) {
  const std::size_t upper = std::min(row, column);
  return upper * size - upper * (upper + 1) / 2 + std::max(row, column);
}

std::vector<std::uint8_t> points_with_distinct_powers(std::size_t count, std::size_t exponent) {
  std::vector<std::uint8_t> points;
  std::vector<bool> taken(256);
  for (std::size_t x = 1; x < 256 && points.size() < count; ++x) {
    const std::uint8_t power = gf::power(static_cast<std::uint8_t>(x), exponent);
    if (!taken[power]) points.push_back(static_cast<std::uint8_t>(x));
    taken[power] = true;
  }
  require(points.size() == count,
          "the product-matrix MSR code needs n+d-2k+2 distinct (d-k+1)th powers in GF(2^8)");
  return points;
}

// M is two symmetric alpha x alpha matrices, one above the other.
Matrix msr_node_rows(std::uint8_t x, std::size_t alpha) {
  const std::size_t triangle = alpha * (alpha + 1) / 2;
  const Matrix psi = vandermonde_row(x, 2 * alpha);
  Matrix rows(alpha, 2 * triangle);
  for (std::size_t symbol = 0; symbol < alpha; ++symbol) {
    for (std::size_t i = 0; i < 2 * alpha; ++i) {
      rows(symbol, i / alpha * triangle + triangle_index(i % alpha, symbol, alpha)) = psi(0, i);
    }
  }
  return rows;
}

}  // namespace

Blueprint product_matrix_msr_word(const Regenerating& shape) {
  require_regenerating(shape);
  require(shape.d + 2 >= 2 * shape.k, "the product-matrix MSR code needs d >= 2k-2");
  const std::size_t alpha = shape.d - shape.k + 1;
  require_size(shape.n, shape.n * alpha);

  // The construction has d = 2k - 2. A larger d comes from a code with further nodes, restricted to
  // the messages for which those store zeros.
  const std::size_t zero_nodes = shape.d + 2 - 2 * shape.k;
  const std::vector<std::uint8_t> points = points_with_distinct_powers(shape.n + zero_nodes, alpha);
  Matrix generator;
  Matrix zeros;
  for (std::size_t node = 0; node < points.size(); ++node) {
    (node < shape.n ? generator : zeros).append_rows(msr_node_rows(points[node], alpha));
  }
  if (zero_nodes > 0) generator = generator * zeros.null_space().transposed();

  Blueprint word = make_word(generator, shape.n, shape.k);
  add_recipes(word, shape.d,
              [&](std::size_t node, std::size_t) { return vandermonde_row(points[node], alpha); });
  return word;
}

Blueprint product_matrix_mbr_word(const Regenerating& shape) {
  require_regenerating(shape);
  const auto [n, k, d] = shape;
  require_size(n, n * d);
  const auto psi_of = [length = d](std::size_t node) {
    return vandermonde_row(gf::power(2, node), length);
  };

  // M is symmetric, d x d, and zero where row and column are both k or more.
  Matrix generator(n * d, k * d - k * (k - 1) / 2);
  for (std::size_t node = 0; node < n; ++node) {
    const Matrix psi = psi_of(node);
    for (std::size_t symbol = 0; symbol < d; ++symbol) {
      for (std::size_t i = 0; i < (symbol < k ? d : k); ++i) {
        generator(node * d + symbol, triangle_index(i, symbol, d)) = psi(0, i);
      }
    }
  }
  Blueprint word = make_word(generator, n, k);
  add_recipes(word, d, [&](std::size_t node, std::size_t) { return psi_of(node); });
  return word;
}

}  // namespace steinerfs::codec
