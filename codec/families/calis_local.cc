#include "codec/families/calis_local.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "codec/families/bfr_placement.h"
#include "codec/families/concatenation.h"
#include "codec/families/words.h"
#include "layout/finite_field.h"
#include "layout/geometry.h"

namespace steinerfs::codec {
namespace {

std::size_t local_group_count(const Spec& spec, std::size_t local_domains) {
  const std::size_t b = spec.number("b");
  const std::size_t c = spec.number("c");
  require(c >= 1, "c must be at least 1");
  require(local_domains >= 1 && b >= local_domains && b % local_domains == 0,
          fmt::format("b must be a multiple of the {} domains of a local group", local_domains));
  require_size(b * c, b * c);
  return b / local_domains;
}

CellPlacement one_mds_word(std::size_t n, std::size_t k) {
  return {mds_word(n, k), layout::Design(1, {{0}}), n};
}

Blueprint finish_local(const Concatenation& parts, std::span<const double> local_cut,
                       const char* source) {
  auto [code, resilience] = concatenate(parts);
  const std::size_t domains = code.generator.size() / parts.nodes_a_domain;
  code.bounds = {{"resilience in domains", static_cast<double>(resilience),
                  static_cast<double>(resilience_bound(domains, local_cut, parts.message_symbols)),
                  source}};
  return std::move(code);
}

}  // namespace

// Any kc nodes of a domain determine the rest, so a reader may as well count on all.
Blueprint build_bfr_mds(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t b = local_group_count(spec, 1);
  const std::size_t c = spec.number("c");
  const std::size_t kc = spec.number("kc");
  const std::size_t rho = spec.number("rho");
  require(kc >= 1 && kc <= c, "kc must be 1 to c");
  require(rho < b, "rho must be less than b");
  return finish_local({one_mds_word(c, kc), b, (b - rho) * kc, c, c}, even_cut(1, 0, kc),
                      "Calis eq. 29");
}

Blueprint build_bfr_lrc_plane(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t p = spec.number("p");
  require(layout::is_prime_power(p), "p must be a prime power");
  const std::size_t local_domains = p * p + p + 1;
  const std::size_t groups = local_group_count(spec, local_domains);
  const std::size_t c = spec.number("c");
  const std::size_t local_rho = spec.number("rhol");
  const std::size_t m = spec.number("m");
  require(local_rho <= p, "rhol must be at most p (remark 35)");

  const std::size_t word_k = (p + 1 - local_rho) * c;
  const Concatenation parts{
      {mds_word((p + 1) * c, word_k), layout::projective_plane(p), c}, groups, m, c, c};
  const std::size_t local_symbols = local_domains * word_k;
  if (m % local_symbols == 0) {
    return finish_local(parts, even_cut(local_domains, local_rho, local_symbols), "Calis eq. 29");
  }
  // Eq. 29 takes a group's domains to add equal shares, and here the first add all that they store.
  std::vector<double> cut;
  for (std::size_t left = local_symbols; cut.size() < local_domains;) {
    const std::size_t added = std::min(left, (p + 1) * c);
    cut.push_back(static_cast<double>(added));
    left -= added;
  }
  return finish_local(parts, cut, "Calis theorem 42");
}

Blueprint build_bfr_lrc(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t local_domains = spec.number("bl");
  const std::size_t groups = local_group_count(spec, local_domains);
  const std::size_t c = spec.number("c");
  const std::size_t local_rho = spec.number("rhol");
  require(local_rho < local_domains, "rhol must be less than bl");
  const std::size_t local_symbols = (local_domains - local_rho) * c;
  return finish_local(
      {one_mds_word(local_domains * c, local_symbols), groups, spec.number("m"), c, c},
      even_cut(local_domains, local_rho, local_symbols), "Calis eq. 29");
}

Blueprint build_bfr_lrc_dcbd(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t local_domains = spec.number("bl");
  const std::size_t groups = local_group_count(spec, local_domains);
  const auto [local, shape] = dcbd_placement(spec, local_domains);
  return finish_local(
      {local, groups, spec.number("m"), local.nodes_a_cell, shape.k / local_domains},
      bfr_cut(shape), "Calis theorem 42");
}

}  // namespace steinerfs::codec
