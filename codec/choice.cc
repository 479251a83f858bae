#include "codec/choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <tuple>

#include "codec/catalog.h"
#include "codec/families/tian.h"
#include "layout/catalog.h"
#include "layout/finite_field.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// A stripe's symbols are long runs, so their number bounds how small a full stripe can be. A pool
// of more nodes than this spreads its stripes over them instead.
constexpr std::size_t kDefaultMaxWidth = 32;
constexpr std::size_t kDefaultMaxSymbols = 8;
// Past this many sets of nodes, a search for a design would make `format` slow.
constexpr std::uint64_t kMaxSetsSearched = 3000;

Offer offer_of(std::string spec, const Layers& layers) {
  const layout::Design& design = layers.design;
  Offer offer{std::move(spec), design.point_count(), 0, 0, 0};
  offer.message_symbols = design.incidence_count() -
                          design.groups().size() * layers.short_parities - long_parities(layers);
  for (std::size_t node = 0; node < design.point_count(); ++node) {
    std::size_t reads = 0;
    for (const std::size_t group : design.groups_through(node)) {
      reads += design.groups()[group].size() - layers.short_parities;
    }
    offer.symbols_per_node = std::max(offer.symbols_per_node, design.groups_through(node).size());
    offer.repair_reads = std::max(offer.repair_reads, reads);
  }
  return offer;
}

// Adds the offer of a SPEC, unless it is impossible or an earlier one has the same price.
void consider(std::vector<Offer>& offers, const std::string& spec,
              Layers (*layers_of)(const Spec&)) {
  try {
    Offer offer = offer_of(spec, layers_of(Spec(spec)));
    if (std::none_of(offers.begin(), offers.end(), [&](const Offer& other) {
          return other.space() == offer.space() && other.repair() == offer.repair();
        })) {
      offers.push_back(std::move(offer));
    }
  } catch (const std::invalid_argument&) {
    return;
  }
}

// k is left out of a SPEC where it has its default.
std::string k_clause(std::size_t nodes, std::size_t tolerance) {
  return tolerance == 2 ? "" : fmt::format(",k={}", nodes - tolerance);
}

Offer mds_offer(std::size_t nodes, std::size_t tolerance) {
  const std::size_t k = nodes - tolerance;
  return {k == 1 ? fmt::format("mirror:n={}", nodes) : fmt::format("rs:n={},k={}", nodes, k), nodes,
          k, 1, k};
}

// Of the codes within 1.25 times the space of `baseline`, builds the one of least repair reads.
Code best_within(std::vector<Offer> offers, const Offer& baseline) {
  std::erase_if(offers, [&](const Offer& offer) {
    return 4 * offer.symbols_per_node * baseline.message_symbols > 5 * offer.message_symbols;
  });
  std::stable_sort(offers.begin(), offers.end(), [](const Offer& a, const Offer& b) {
    return std::tuple(a.repair(), a.symbols_per_node) < std::tuple(b.repair(), b.symbols_per_node);
  });
  for (const Offer& offer : offers) {
    // GF(2^8) may hold no long code for it.
    if (std::optional<Code> code = find_code(offer.spec)) return std::move(*code);
  }
  return make_code(baseline.spec);
}

// Where the largest domain is more than the tolerance, a code either keeps each group's symbols in
// different domains, or survives the loss of that many nodes anywhere.
Code domain_code(std::span<const std::size_t> domain_of_node, std::size_t tolerance,
                 std::size_t largest_domain) {
  const std::size_t nodes = domain_of_node.size();
  std::map<std::size_t, std::size_t> numbers;
  std::string letters;
  for (const std::size_t domain : domain_of_node) {
    letters += static_cast<char>('A' + numbers.emplace(domain, numbers.size()).first->second);
  }
  std::vector<Offer> offers = layered_offers(nodes, largest_domain, kDefaultMaxSymbols);
  for (std::size_t q = std::max(largest_domain, numbers.size() - 1); q <= kDefaultMaxSymbols; ++q) {
    consider(
        offers,
        fmt::format("plane:n={}{},q={},domains={}", nodes, k_clause(nodes, tolerance), q, letters),
        plane_layers);
  }
  return best_within(std::move(offers), mds_offer(nodes, largest_domain));
}

}  // namespace

double Offer::space() const {
  return static_cast<double>(nodes * symbols_per_node) / static_cast<double>(message_symbols);
}

double Offer::repair() const {
  return static_cast<double>(repair_reads) / static_cast<double>(message_symbols);
}

std::vector<Offer> layered_offers(std::size_t nodes, std::size_t tolerance,
                                  std::size_t max_symbols) {
  require(nodes >= 1 && nodes <= kMaxNodes, fmt::format("a pool has 1 to {} nodes", kMaxNodes));
  require(tolerance < nodes, fmt::format("surviving {} losses takes at least {} nodes, not {}",
                                         tolerance, tolerance + 1, nodes));
  std::vector<Offer> offers{mds_offer(nodes, tolerance)};
  if (tolerance == 0 || tolerance == nodes - 1) return offers;

  const std::string k = k_clause(nodes, tolerance);
  for (std::size_t lambda = 1; lambda <= max_symbols; ++lambda) {
    for (std::size_t r = 2; r < nodes; ++r) {
      if (lambda * (nodes - 1) > max_symbols * (r - 1) ||
          layout::obstacle_to({2, nodes, r, lambda})) {
        continue;
      }
      if (lambda == 1) {
        consider(offers, fmt::format("steiner:n={},r={}{}", nodes, r, k), steiner_layers);
      } else if (layout::binomial(nodes, r) <= kMaxSetsSearched) {
        consider(
            offers,
            fmt::format("layered:n={},k={},r={},lambda={}", nodes, nodes - tolerance, r, lambda),
            design_layers);
      }
    }
  }
  for (std::size_t q = 2; q < std::min(max_symbols, nodes); ++q) {
    consider(offers, fmt::format("plane:n={}{},q={}", nodes, k, q), plane_layers);
  }
  // A single loss needs no pair of nodes to meet exactly once, so any size of group fits.
  for (std::size_t r = 3; tolerance == 1 && r <= max_symbols; ++r) {
    consider(offers, fmt::format("cyclic:n={},r={}{}", nodes, r, k), cyclic_layers);
  }
  return offers;
}

Code default_code(std::size_t nodes, std::size_t tolerance,
                  std::span<const std::size_t> domain_of_node) {
  require_size(nodes, 0);
  require(domain_of_node.empty() || domain_of_node.size() == nodes,
          "there must be one failure domain for each node");
  std::size_t largest_domain = 0;
  for (const std::size_t domain : domain_of_node) {
    const auto size = std::count(domain_of_node.begin(), domain_of_node.end(), domain);
    largest_domain = std::max(largest_domain, static_cast<std::size_t>(size));
  }
  if (tolerance > 0 && largest_domain > tolerance && largest_domain < nodes) {
    return domain_code(domain_of_node, tolerance, largest_domain);
  }
  const std::size_t width =
      2 * tolerance < kDefaultMaxWidth ? std::min(nodes, kDefaultMaxWidth) : nodes;
  std::vector<Offer> offers = layered_offers(width, tolerance, kDefaultMaxSymbols);
  return best_within(std::move(offers), mds_offer(width, tolerance));
}

}  // namespace steinerfs::codec
