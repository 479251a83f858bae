#include "codec/families/bfr_placement.h"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "codec/families/assembly.h"
#include "codec/require.h"
#include "layout/catalog.h"

namespace steinerfs::codec {

Blueprint bfr_word(const Spec& spec, const Regenerating& shape, std::size_t cells,
                   std::size_t sigma) {
  const std::string point = spec.word("point");
  require(point == "msr" || point == "mbr", "point must be msr or mbr");
  require(shape.k <= shape.d,
          fmt::format("d is too small for k: each inner code would have k={} and d={}", shape.k,
                      shape.d));
  Blueprint word =
      point == "msr" ? msr_word(shape, Prefer::kFewSymbols) : product_matrix_mbr_word(shape);
  const std::size_t places = shape.n / cells;
  const std::size_t places_used = shape.d / (cells - sigma);
  std::vector<Recipe> recipes;
  for (Recipe& recipe : word.recipes) {
    require(
        recipe.required == 0 || (sigma == 1 && recipe.required < cells),
        fmt::format("the inner MSR code, with k={} and d={}, needs d=k or d>=2k-2 to do without "
                    "any domain",
                    shape.k, shape.d));
    // First the paper's repair, from equally many nodes of each other cell; failing that, any will
    // do.
    const auto is_spare = [&](const Transfer& transfer) {
      return transfer.helper % cells == recipe.node % cells ||
             (transfer.helper / cells + places - recipe.node / cells) % places >= places_used;
    };
    std::vector<Transfer>& even = recipes.emplace_back(recipe).transfers;
    const auto optional = even.begin() + static_cast<std::ptrdiff_t>(recipe.required);
    even.erase(std::remove_if(optional, even.end(), is_spare), even.end());
    if (even.size() == recipe.transfers.size()) continue;
    recipes.push_back(std::move(recipe));
  }
  word.recipes = std::move(recipes);
  return word;
}

BfrPlacement with_sizes(CellPlacement cells, BfrShape shape) {
  const Recipe& recipe = cells.word.recipes[0];
  const std::size_t words = cells.design.groups_through(0).size();
  shape.alpha = static_cast<double>(words * cells.word.generator[0].rows());
  shape.beta = static_cast<double>(words * recipe.any_of * recipe.transfers[0].sends.rows()) /
               static_cast<double>(shape.d);
  return {std::move(cells), shape};
}

Blueprint assemble(const CellPlacement& placement) {
  Assembly assembly(placement.node_count());
  for (const layout::Group& cells : placement.design.groups()) {
    std::vector<std::size_t> nodes;
    for (std::size_t place = 0; place < placement.nodes_a_cell; ++place) {
      for (const std::size_t cell : cells) nodes.push_back(cell * placement.nodes_a_cell + place);
    }
    assembly.add(placement.word, nodes);
  }
  return assembly.finish();
}

BfrPlacement dcbd_placement(const Spec& spec, std::size_t domains) {
  const std::size_t b = domains;
  const std::size_t c = spec.number("c");
  const std::size_t sigma = spec.number("sigma");
  const std::size_t k = spec.number("k");
  const std::size_t d = spec.number("d");
  require(sigma >= 1 && sigma + 1 < b, "sigma must be 1 to the number of domains less 2");
  require_size(b * c, b * c);
  require(k > 0 && k % b == 0, fmt::format("k must be a multiple of the {} domains", b));
  require(d % (b - sigma) == 0,
          fmt::format("d must be a multiple of the {} domains that help", b - sigma));
  require(d / (b - sigma) <= c, "d takes more than c helpers from a domain (lemma 31)");

  const Regenerating inner{(b - 1) * c, k / b * (b - 1), d / (b - sigma) * (b - sigma - 1)};
  Blueprint word = bfr_word(spec, inner, b - 1, sigma);
  // The repetitions only share out words that lie on every helping domain, and at sigma=1 none
  // does.
  const std::size_t repetitions = sigma == 1 ? 1 : b - sigma;
  return with_sizes({std::move(word), layout::complete_design(b, b - 1).repeated(repetitions), c},
                    {.b = b, .k = k, .d = d, .rho = 0, .sigma = sigma});
}

}  // namespace steinerfs::codec
