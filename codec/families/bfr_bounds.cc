#include "codec/families/bfr_bounds.h"

#include <algorithm>
#include <numeric>

namespace steinerfs::codec {
namespace {

constexpr double kCutRounding = 1e-9;

double bfr_file_size(const BfrShape& shape) {
  const std::vector<double> cut = bfr_cut(shape);
  return std::accumulate(cut.begin(), cut.end(), 0.0);
}

// The least that a helper can send at the code's end of the trade-off (eq. 3 to 10). At the MBR
// point the nodes shrink along with it; at the MSR point they stay as they are.
double least_beta(BfrShape shape, double message_symbols) {
  double low = shape.alpha / static_cast<double>(shape.d);
  if (shape.beta <= low + kCutRounding) return shape.beta * message_symbols / bfr_file_size(shape);
  double high = shape.alpha;
  for (int halving = 0; halving < 60; ++halving) {
    shape.beta = (low + high) / 2;
    (bfr_file_size(shape) >= message_symbols ? high : low) = shape.beta;
  }
  return high;
}

}  // namespace

std::vector<double> bfr_cut(const BfrShape& shape) {
  const std::size_t read_domains = shape.b - shape.rho;
  const std::size_t helping_domains = shape.b - shape.sigma;
  const std::size_t helpers_each = shape.d / helping_domains;
  const auto nodes_add = [&](std::size_t nodes, std::size_t helpers_counted) {
    const auto fresh = static_cast<double>(shape.d - helpers_counted);
    return static_cast<double>(nodes) * std::min(shape.alpha, fresh * shape.beta);
  };

  // Only the two-domain code lets k be uneven (eq. 14), and then the first domain has the odd node.
  const std::size_t readers_each = (shape.k + read_domains - 1) / read_domains;
  std::vector<double> cut;
  if (helpers_each >= readers_each) {
    for (std::size_t i = 0; i < read_domains; ++i) {
      cut.push_back(nodes_add(std::min(readers_each, shape.k - i * readers_each),
                              std::min(i, helping_domains) * readers_each));
    }
  } else if (shape.rho > shape.sigma) {
    for (std::size_t i = 0; i < read_domains; ++i) {
      cut.push_back(nodes_add(helpers_each, i * helpers_each) +
                    nodes_add(readers_each - helpers_each, (read_domains - 1) * helpers_each));
    }
  }
  return cut;
}

std::vector<Bound> bfr_bounds(const BfrShape& shape, std::size_t message_symbols) {
  if (bfr_cut(shape).empty()) return {};
  const auto size = static_cast<double>(message_symbols);
  const double helpers_each =
      static_cast<double>(shape.d) / static_cast<double>(shape.b - shape.sigma);
  return {{"message symbols", size, bfr_file_size(shape), "Calis section III"},
          {"repair delay", helpers_each * shape.beta / size,
           helpers_each * least_beta(shape, size) / size, "Calis eq. 39"}};
}

std::size_t resilience_bound(std::size_t domains, std::span<const double> local_cut,
                             std::size_t message_symbols) {
  std::size_t read = 0;
  for (double held = 0;
       read < domains && held + kCutRounding < static_cast<double>(message_symbols);) {
    held += local_cut[read++ % local_cut.size()];
  }
  return domains - read;
}

std::vector<double> even_cut(std::size_t local_domains, std::size_t local_rho,
                             std::size_t local_symbols) {
  const std::size_t needed = local_domains - local_rho;
  std::vector<double> cut(needed, static_cast<double>(local_symbols) / static_cast<double>(needed));
  cut.resize(local_domains);
  return cut;
}

}  // namespace steinerfs::codec
