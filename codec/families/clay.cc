#include <cstdint>
#include <vector>

#include "codec/families/words.h"
#include "codec/gf.h"
#include "codec/require.h"

namespace steinerfs::codec {
namespace {

// Nodes stand in sections of q, the last filled up with imaginary nodes that store zeros. A node
// has a symbol in each layer, and a layer's digits in base q mark one node of each section.
class ClayGrid {
 public:
  explicit ClayGrid(const Regenerating& shape) : q_(shape.d - shape.k + 1) {
    for (std::size_t node = 0; node < shape.n; node += q_) {
      weights_.push_back(layers_);
      layers_ *= q_;
      require_size(shape.n, shape.n * layers_);
    }
  }

  std::size_t layers() const { return layers_; }
  std::size_t width() const { return weights_.size() * q_; }
  bool same_section(std::size_t a, std::size_t b) const { return a / q_ == b / q_; }

  // The symbol that this one is coupled with; itself where the layer marks its node.
  Slot partner(const Slot& slot) const {
    const std::size_t section = slot.node / q_;
    const std::size_t weight = weights_[section];
    const std::size_t marked = slot.index / weight % q_;
    return {section * q_ + marked, slot.index - marked * weight + slot.node % q_ * weight};
  }

 private:
  std::size_t q_;
  std::size_t layers_ = 1;
  std::vector<std::size_t> weights_;  // Of each section's digit.
};

// In every layer the uncoupled symbols, C + coupling * (C's partner), form an MDS word.
Matrix clay_parity_checks(const Regenerating& shape, const ClayGrid& grid) {
  constexpr std::uint8_t kCoupling = 2;  // Any but 0 and 1 can be undone.
  const std::size_t parities = shape.n - shape.k;
  const std::size_t layers = grid.layers();
  Matrix checks(parities * layers, shape.n * layers);
  for (std::size_t row = 0; row < checks.rows(); ++row) {
    const std::size_t layer = row / parities;
    for (std::size_t node = 0; node < grid.width(); ++node) {
      const std::uint8_t factor = gf::power(gf::power(2, node), row % parities);
      if (node < shape.n) checks(row, node * layers + layer) = factor;
      const Slot partner = grid.partner({node, layer});
      if (partner.node != node && partner.node < shape.n) {
        checks(row, partner.node * layers + partner.index) = gf::multiply(factor, kCoupling);
      }
    }
  }
  return checks;
}

// Every helper sends its symbols of the layers that mark the lost node.
Recipe clay_recipe(const Regenerating& shape, const ClayGrid& grid, std::size_t node) {
  std::vector<std::size_t> layers;
  for (std::size_t layer = 0; layer < grid.layers(); ++layer) {
    if (grid.partner({node, layer}).node == node) layers.push_back(layer);
  }
  const Matrix sends = Matrix::selection(layers, grid.layers());

  Recipe recipe{.node = node, .any_of = shape.d, .group = 0};
  for (std::size_t helper = 0; helper < shape.n; ++helper) {
    if (helper != node && grid.same_section(helper, node))
      recipe.transfers.push_back({helper, sends});
  }
  recipe.required = recipe.transfers.size();
  for (std::size_t step = 1; step < shape.n; ++step) {
    const std::size_t helper = (node + step) % shape.n;
    if (!grid.same_section(helper, node)) recipe.transfers.push_back({helper, sends});
  }
  return recipe;
}

}  // namespace

Blueprint clay_word(const Regenerating& shape) {
  require_regenerating(shape);
  const ClayGrid grid(shape);
  Blueprint word =
      make_word(clay_parity_checks(shape, grid).null_space().transposed(), shape.n, shape.k);
  for (std::size_t node = 0; node < shape.n; ++node) {
    word.recipes.push_back(clay_recipe(shape, grid, node));
  }
  return word;
}

}  // namespace steinerfs::codec
