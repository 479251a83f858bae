#include "codec/families/calis.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "codec/families/assembly.h"
#include "codec/families/bfr_placement.h"
#include "codec/families/repetition.h"
#include "layout/finite_field.h"
#include "layout/geometry.h"
#include "layout/graphs.h"
#include "layout/resolvable.h"

namespace steinerfs::codec {
namespace {

Blueprint finish_bfr(const BfrPlacement& placement) {
  Blueprint code = assemble(placement.cells);
  const std::size_t n = code.generator.size();
  code.domains = consecutive_domains(n, n / placement.shape.b);
  code.bounds = bfr_bounds(placement.shape, message_symbols(code));
  return code;
}

// The fewest domains that can supply `total` nodes, equally many from each and at most `each`.
std::size_t fewest_even_domains(std::size_t total, std::size_t each) {
  std::size_t taken = each;
  while (total % taken != 0) --taken;
  return total / taken;
}

}  // namespace

// This is the fractional repetition code of a complete bipartite graph.
Blueprint build_bfr_transpose(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t n = spec.number("n");
  const std::size_t k = spec.number("k");
  require(n >= 2 && n % 2 == 0, "n must be even and at least 2");
  require(k >= 1 && k <= n, "k must be 1 to n");
  const layout::Design placement = layout::turan_graph(n, 2);
  require_repetition_size(placement);

  const std::size_t d = n / 2;
  const std::size_t size = k * d - layout::turan_number(k, 2);
  Blueprint code = fractional_repetition(placement, size, std::max<std::size_t>(n - k, 1));
  code.domains = consecutive_domains(n, d);
  code.bounds = bfr_bounds(
      {.b = 2, .k = k, .d = d, .rho = 0, .sigma = 1, .alpha = static_cast<double>(d), .beta = 1},
      size);
  return code;
}

Blueprint build_bfr_plane(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t p = spec.number("p");
  const std::size_t c = spec.number("c");
  const std::size_t k = spec.number("k");
  const std::size_t d = spec.number("d");
  require(layout::is_prime_power(p), "p must be a prime power");
  require(c >= 1, "c must be at least 1");
  const std::size_t b = p * p + p + 1;
  require_size(b * c, b * c * (p + 1));
  require(k > 0 && k % b == 0, fmt::format("k must be a multiple of the {} domains", b));
  require(d % (b - 1) == 0, fmt::format("d must be a multiple of the {} domains that help", b - 1));
  require(d / (b - 1) <= c, "d takes more than c helpers from a domain");

  Blueprint word = bfr_word(spec, {(p + 1) * c, k / b * (p + 1), d / (p + 1)}, p + 1, 1);
  return finish_bfr(with_sizes({std::move(word), layout::projective_plane(p), c},
                               {.b = b, .k = k, .d = d, .rho = 0, .sigma = 1}));
}

Blueprint build_bfr_dcbd(const Spec& spec, Coefficients& /*coefficients*/) {
  return finish_bfr(dcbd_placement(spec, spec.number("b")));
}

// A domain is a parallel class, a sub-block one of its groups, and a word a point.
Blueprint build_bfr_relaxed(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t v = spec.number("v");
  const std::size_t kappa = spec.number("kappa");
  const std::size_t c = spec.number("c");
  const std::size_t k = spec.number("k");
  const std::size_t d = spec.number("d");
  const layout::Design design = layout::resolvable_steiner_system(v, kappa);
  const std::size_t b = (v - 1) / (kappa - 1);
  const std::size_t sub_blocks = v / kappa;
  require(c > 0 && c % sub_blocks == 0, "c must be a multiple of v/kappa");
  require_size(b * c, b * c * kappa);
  require(k > 0 && k % sub_blocks == 0, "k must be a multiple of v/kappa");
  require(d > 0 && d % kappa == 0, "d must be a multiple of kappa");

  const std::size_t each = c / sub_blocks;
  const Regenerating inner{b * each, k / sub_blocks, d / kappa};
  const std::size_t read_domains = fewest_even_domains(inner.k, each);
  const std::size_t helping_domains = fewest_even_domains(inner.d, each);
  require(read_domains <= b,
          "k cannot be taken evenly from the sub-blocks of any number of domains");
  require(helping_domains < b, "d cannot be taken evenly from the sub-blocks of the other domains");

  const std::size_t sigma = b - helping_domains;
  return finish_bfr(with_sizes({bfr_word(spec, inner, b, sigma), design.dual(), each},
                               {.b = b, .k = k, .d = d, .rho = b - read_domains, .sigma = sigma}));
}

}  // namespace steinerfs::codec
