#include "codec/families/concatenation.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "codec/code.h"
#include "codec/families/assembly.h"
#include "codec/families/sum_rank.h"
#include "codec/family.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// For each count of survivors, the least rank that they can have.
using RankProfile = std::vector<std::size_t>;
constexpr std::size_t kNoRank = std::numeric_limits<std::size_t>::max();

// Survivors are counted in units of `unit` nodes, of which a cell has `units_a_cell`. The rank of a
// word depends only on how many of its nodes are left.
RankProfile local_profile(const CellPlacement& local, std::size_t unit, std::size_t units_a_cell) {
  RankProfile of_word = {0};
  Matrix rows;
  for (const Matrix& node : local.word.generator) {
    rows.append_rows(node);
    of_word.push_back(rows.rank());
  }

  constexpr std::size_t kMaxCases = 100'000;
  const std::size_t cells = local.design.point_count();
  std::size_t cases = 1;
  for (std::size_t cell = 0; cell < cells && cases <= kMaxCases; ++cell) cases *= units_a_cell + 1;
  require(cases <= kMaxCases, "a local group has too many nodes to work out its tolerance");

  RankProfile profile(cells * units_a_cell + 1, kNoRank);
  std::vector<std::size_t> units(cells);
  for (std::size_t number = 0; number < cases; ++number) {
    std::size_t total = 0;
    for (std::size_t cell = 0, rest = number; cell < cells; ++cell, rest /= units_a_cell + 1) {
      units[cell] = rest % (units_a_cell + 1);
      total += units[cell];
    }
    std::size_t rank = 0;
    for (const layout::Group& group : local.design.groups()) {
      std::size_t nodes = 0;
      for (const std::size_t cell : group) nodes += units[cell] * unit;
      rank += of_word[nodes];
    }
    profile[total] = std::min(profile[total], rank);
  }
  return profile;
}

// The most units that may be lost, wherever they lie, with the message's rank left.
std::size_t units_to_spare(const Concatenation& parts, const RankProfile& local) {
  RankProfile whole = {0};
  for (std::size_t group = 0; group < parts.groups; ++group) {
    RankProfile next(whole.size() + local.size() - 1, kNoRank);
    for (std::size_t a = 0; a < whole.size(); ++a) {
      for (std::size_t b = 0; b < local.size(); ++b) {
        next[a + b] = std::min(next[a + b], whole[a] + local[b]);
      }
    }
    whole = std::move(next);
  }
  const auto enough = std::ranges::lower_bound(whole, parts.message_symbols);
  return static_cast<std::size_t>(whole.end() - enough) - 1;
}

constexpr std::size_t kMaxCheckedLosses = 3000;

std::vector<std::uint64_t> masks_of_size(std::size_t count, std::size_t size) {
  std::vector<std::uint64_t> masks;
  std::vector<std::size_t> subset = layout::first_subset(size);
  do {
    masks.push_back(layout::mask_of(subset));
  } while (masks.size() <= kMaxCheckedLosses && layout::next_subset(subset, count));
  return masks;
}

// Every promised loss, or more than kMaxCheckedLosses of them: any `tolerance` nodes, and any
// `resilience` domains along with the nodes of the others that a reader may not count on.
std::vector<std::uint64_t> promised_losses(const Concatenation& parts, std::size_t tolerance,
                                           std::size_t resilience) {
  const std::size_t n = parts.groups * parts.local.node_count();
  const std::size_t c = parts.nodes_a_domain;
  const std::vector<std::uint64_t> whole_domain = masks_of_size(c, c);
  const std::vector<std::uint64_t> unread = masks_of_size(c, c - parts.read_a_domain);
  std::vector<std::uint64_t> losses = masks_of_size(n, tolerance);
  for (const std::uint64_t lost_domains : masks_of_size(n / c, resilience)) {
    std::vector<std::uint64_t> masks = {0};
    for (std::size_t domain = 0; domain < n / c && masks.size() <= kMaxCheckedLosses; ++domain) {
      std::vector<std::uint64_t> longer;
      for (const std::uint64_t part : lost_domains& layout::bit(domain) ? whole_domain : unread) {
        for (const std::uint64_t mask : masks) longer.push_back(mask | part << domain * c);
      }
      masks = std::move(longer);
    }
    losses.insert(losses.end(), masks.begin(), masks.end());
    if (losses.size() > kMaxCheckedLosses) break;
  }
  return losses;
}

Blueprint side_by_side(const Blueprint& local, std::size_t groups, std::size_t layers) {
  const std::size_t nodes = local.generator.size();
  Assembly assembly(groups * nodes);
  for (std::size_t i = 0; i < groups * layers; ++i) assembly.add_at(local, i / layers * nodes);
  return assembly.finish();
}

Blueprint under_outer_code(Blueprint inner, const Matrix& outer) {
  for (Matrix& node : inner.generator) node = node * outer;
  return inner;
}

std::optional<Blueprint> search_outer_code(const Blueprint& inner, std::size_t message,
                                           const std::vector<std::uint64_t>& losses) {
  constexpr int kTries = 24;
  if (losses.size() > kMaxCheckedLosses) return std::nullopt;
  Coefficients coefficients;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const Matrix outer = coefficients.matrix(message_symbols(inner), message);
    if (outer.rank() < message) continue;
    Blueprint blueprint = under_outer_code(inner, outer);
    const Code code("", blueprint);
    if (std::ranges::all_of(losses, [&](std::uint64_t lost) { return code.survives(lost); })) {
      return blueprint;
    }
  }
  return std::nullopt;
}

Blueprint add_outer_code(const Concatenation& parts, const Blueprint& local,
                         const std::vector<std::uint64_t>& losses) {
  const std::size_t width = message_symbols(local);
  Blueprint plain = side_by_side(local, parts.groups, 1);
  // With no dependencies to allow for, any MDS code does.
  if (symbol_count(local) == width) {
    return under_outer_code(std::move(plain),
                            Matrix::mds(parts.groups * width, parts.message_symbols));
  }
  if (auto found = search_outer_code(plain, parts.message_symbols, losses))
    return std::move(*found);
  Blueprint layered = side_by_side(local, parts.groups, width);
  return under_outer_code(std::move(layered),
                          linearized_reed_solomon(parts.groups, width, parts.message_symbols));
}

}  // namespace

ConcatenatedCode concatenate(const Concatenation& parts) {
  const Blueprint local = assemble(parts.local);
  const std::size_t width = message_symbols(local);
  require(
      parts.message_symbols >= 1 && parts.message_symbols <= parts.groups * width,
      fmt::format("m must be 1 to {}, what the local groups hold together", parts.groups * width));
  Blueprint code = side_by_side(local, parts.groups, 1);

  const std::size_t cell = parts.local.nodes_a_cell;
  const std::size_t tolerance = units_to_spare(parts, local_profile(parts.local, 1, cell));
  const std::size_t resilience = units_to_spare(
      parts, local_profile(parts.local, parts.read_a_domain, cell / parts.nodes_a_domain));

  if (parts.message_symbols < parts.groups * width) {
    code = add_outer_code(parts, local, promised_losses(parts, tolerance, resilience));
  }
  code.tolerance = tolerance;
  code.domains = consecutive_domains(code.generator.size(), parts.nodes_a_domain);
  return {std::move(code), resilience};
}

}  // namespace steinerfs::codec
