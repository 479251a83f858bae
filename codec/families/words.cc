#include "codec/families/words.h"

#include <utility>

#include "codec/require.h"

namespace steinerfs::codec {
namespace {

// With k = 1 every node holds the whole message, and each helper sends a d-th of it.
Blueprint copies_word(const Regenerating& shape) {
  require_size(shape.n, shape.n * shape.d);
  Matrix generator;
  for (std::size_t i = 0; i < shape.n; ++i) generator.append_rows(Matrix::identity(shape.d));
  Blueprint word = make_word(generator, shape.n, 1);
  const Matrix shares = Matrix::mds(shape.n - 1, shape.d);
  add_recipes(word, shape.d, [&](std::size_t node, std::size_t helper) {
    return shares.row_range(helper < node ? helper : helper - 1, 1);
  });
  return word;
}

}  // namespace

void require_regenerating(const Regenerating& shape) {
  require(shape.k >= 1, "k must be at least 1");
  require(shape.k <= shape.d, "d must be at least k");
  require(shape.d < shape.n, "d must be less than n");
  require_size(shape.n, shape.n);
}

Regenerating regenerating_shape(const Spec& spec) {
  const std::size_t n = spec.number("n");
  require(spec.number("k") < n, "k must be less than n");
  const Regenerating shape{n, spec.number("k"), spec.number("d", n - 1)};
  require_regenerating(shape);
  return shape;
}

double msr_repair_ratio(const Regenerating& shape) {
  return static_cast<double>(shape.d) / static_cast<double>(shape.d - shape.k + 1);
}

Blueprint make_word(const Matrix& generator, std::size_t n, std::size_t k) {
  const std::size_t alpha = generator.rows() / n;
  Blueprint word;
  word.tolerance = n - k;
  word.tolerance_proved = true;
  word.groups.emplace_back();
  for (std::size_t node = 0; node < n; ++node) {
    word.generator.push_back(generator.row_range(node * alpha, alpha));
    for (std::size_t index = 0; index < alpha; ++index) word.groups[0].push_back({node, index});
  }
  return word;
}

void add_recipes(Blueprint& word, std::size_t d,
                 const std::function<Matrix(std::size_t node, std::size_t helper)>& sends) {
  const std::size_t n = word.generator.size();
  for (std::size_t node = 0; node < n; ++node) {
    Recipe recipe{.node = node, .any_of = d, .group = 0};
    for (std::size_t step = 1; step < n; ++step) {
      const std::size_t helper = (node + step) % n;
      recipe.transfers.push_back({helper, sends(node, helper)});
    }
    word.recipes.push_back(std::move(recipe));
  }
}

Blueprint mds_word(std::size_t n, std::size_t k) { return make_word(Matrix::mds(n, k), n, k); }

Blueprint msr_word(const Regenerating& shape, Prefer prefer) {
  require_regenerating(shape);
  if (shape.d == shape.k) {
    Blueprint word = mds_word(shape.n, shape.k);
    add_recipes(word, shape.d, [](std::size_t, std::size_t) { return Matrix::identity(1); });
    return word;
  }
  if (shape.k == 1) return copies_word(shape);
  const bool clay_suits = shape.d == shape.n - 1 && prefer == Prefer::kUncodedTransfer;
  if (clay_suits || shape.d + 2 < 2 * shape.k) return clay_word(shape);
  return product_matrix_msr_word(shape);
}

}  // namespace steinerfs::codec
