#include "codec/families/repetition.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "codec/require.h"
#include "layout/expansion.h"

namespace steinerfs::codec {
namespace {

std::size_t divide_up(std::size_t a, std::size_t b) { return (a + b - 1) / b; }

}  // namespace

void require_repetition_size(const layout::Design& placement) {
  require_size(placement.point_count(), placement.incidence_count());
  require(placement.groups().size() <= layout::kMaxExpansionGroups,
          fmt::format("the design has {} distinct symbols, and an MDS code over GF(2^8) at most {}",
                      placement.groups().size(), layout::kMaxExpansionGroups));
}

Blueprint fractional_repetition(const layout::Design& placement, std::size_t message_symbols,
                                std::size_t tolerance) {
  const Matrix outer = Matrix::mds(placement.groups().size(), message_symbols);
  Blueprint code;
  code.tolerance = tolerance;
  code.tolerance_proved = true;
  code.generator.resize(placement.point_count());
  for (std::size_t symbol = 0; symbol < outer.rows(); ++symbol) {
    std::vector<Slot>& copies = code.groups.emplace_back();
    for (const std::size_t node : placement.groups()[symbol]) {
      copies.push_back({node, code.generator[node].rows()});
      code.generator[node].append_row(outer.row(symbol));
    }
  }
  return code;
}

std::size_t singleton_distance_bound(const RepetitionShape& shape, std::size_t message_symbols) {
  return shape.n + 1 - divide_up(message_symbols, shape.alpha);
}

std::size_t locality_distance_bound(const RepetitionShape& shape, std::size_t message_symbols,
                                    std::size_t locality) {
  return singleton_distance_bound(shape, message_symbols) + 1 -
         divide_up(message_symbols, locality * shape.alpha);
}

std::size_t supported_size_bound(const RepetitionShape& shape, std::size_t k) {
  std::size_t symbols = shape.alpha;
  for (std::size_t taken = 1; taken < k; ++taken) {
    const std::size_t copies_elsewhere = shape.rho * symbols - taken * shape.alpha;
    symbols += shape.alpha - divide_up(copies_elsewhere, shape.n - taken);
  }
  return symbols;
}

std::size_t dual_distance_bound(const RepetitionShape& shape, std::size_t message_symbols) {
  const RepetitionShape dual{shape.theta(), shape.rho, shape.alpha};
  std::size_t sufficient = 0;
  for (std::size_t k = 1; k <= shape.n; ++k) {
    if (supported_size_bound(shape, k) >= message_symbols) ++sufficient;
  }
  return std::min(supported_size_bound(dual, shape.theta() - message_symbols + 1), sufficient);
}

}  // namespace steinerfs::codec
