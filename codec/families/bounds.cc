#include "codec/families/bounds.h"

#include <algorithm>
#include <cmath>

#include "codec/families/assembly.h"

namespace steinerfs::codec {

double cut_set_file_size(std::size_t k, std::size_t d, double alpha, double beta) {
  double symbols = 0;
  for (std::size_t i = 0; i < k; ++i) symbols += std::min(alpha, static_cast<double>(d - i) * beta);
  return symbols;
}

double exact_repair_file_size(std::size_t n, double alpha, double beta) {
  // The trade-off is concave, so the piece that applies is the lowest of them all.
  constexpr double kRounding = 1e-9;
  const auto nodes = static_cast<double>(n);
  double symbols = (nodes - 2) * alpha + beta;
  for (std::size_t piece = 2; piece + 2 <= n; ++piece) {
    const auto s = static_cast<double>(piece);
    symbols = std::min(symbols, nodes * (s * (s - 1) * alpha + (nodes - 1) * beta) / (s * s + s));
  }
  return std::floor(symbols + kRounding);
}

std::vector<Bound> cut_set_bounds(const Blueprint& code, const Regenerating& shape,
                                  double repair_symbols) {
  const double bound =
      cut_set_file_size(shape.k, shape.d, static_cast<double>(code.generator[0].rows()),
                        repair_symbols / static_cast<double>(shape.d));
  return {{"message symbols", static_cast<double>(message_symbols(code)), bound, "cut-set"}};
}

std::vector<Bound> regenerating_bounds(const Blueprint& code, const Regenerating& shape,
                                       double repair_symbols) {
  std::vector<Bound> bounds = cut_set_bounds(code, shape, repair_symbols);
  if (shape.k + 1 == shape.n) {
    const double bound =
        exact_repair_file_size(shape.n, static_cast<double>(code.generator[0].rows()),
                               repair_symbols / static_cast<double>(shape.d));
    bounds.push_back({bounds[0].quantity, bounds[0].value, bound, "Wang-Liao eq. 2"});
  }
  return bounds;
}

}  // namespace steinerfs::codec
