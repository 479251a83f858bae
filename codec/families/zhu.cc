#include "codec/families/zhu.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "codec/families/repetition.h"
#include "layout/catalog.h"
#include "layout/expansion.h"
#include "layout/geometry.h"
#include "layout/graphs.h"
#include "layout/quadrangle.h"
#include "layout/resolvable.h"

namespace steinerfs::codec {
namespace {

using layout::Design;

// A design whose points are the nodes, with a group for the copies of each symbol. The paper's
// nodes are a design's blocks, so most of its designs appear here as duals.
struct RepetitionDesign {
  std::string_view name;
  std::array<std::string_view, 3> keys;
  Design (*build)(const Spec&);
};

Design net_placement(const Spec& spec) {
  return layout::latin_square_net(spec.number("q"), spec.number("rho")).dual();
}

constexpr auto kRepetitionDesigns = std::to_array<RepetitionDesign>({
    {"cycle", {"n"}, [](const Spec& s) { return layout::circulant_graph(s.number("n"), 2); }},
    {"complete",
     {"n"},
     [](const Spec& s) { return layout::turan_graph(s.number("n"), s.number("n")); }},
    {"regular",
     {"n", "degree"},
     [](const Spec& s) { return layout::circulant_graph(s.number("n"), s.number("degree")); }},
    {"turan",
     {"n", "r"},
     [](const Spec& s) { return layout::turan_graph(s.number("n"), s.number("r")); }},
    {"petersen", {}, [](const Spec&) { return layout::cage_graph(3, 5); }},
    {"cage",
     {"degree", "girth"},
     [](const Spec& s) { return layout::cage_graph(s.number("degree"), s.number("girth")); }},
    {"fano", {}, [](const Spec&) { return layout::projective_plane(2).dual(); }},
    {"steiner",
     {"n", "r"},
     [](const Spec& s) {
       return layout::make_design({2, s.number("n"), s.number("r"), 1}).dual();
     }},
    {"affine",
     {"q", "m", "rho"},
     [](const Spec& s) {
       return layout::affine_classes(s.number("m"), s.number("q"), s.number("rho")).dual();
     }},
    {"mols", {"q", "rho"}, net_placement},
    {"transversal", {"q", "rho"}, net_placement},
    {"quadrangle",
     {"q"},
     [](const Spec& s) { return layout::generalized_quadrangle(s.number("q")); }},
});

Design repetition_placement(const Spec& spec) {
  constexpr std::string_view kDual = "-dual";
  std::string name = spec.word("design");
  const bool dual = name.ends_with(kDual);
  if (dual) name.resize(name.size() - kDual.size());

  std::string names;
  for (const RepetitionDesign& design : kRepetitionDesigns) {
    names += fmt::format("{}, ", design.name);
    if (design.name != name) continue;
    for (const Spec::Parameter& parameter : spec.parameters()) {
      require(parameter.key == "design" || parameter.key == "k" ||
                  std::ranges::count(design.keys, parameter.key) > 0,
              fmt::format("design={} takes no {}", name, parameter.key));
    }
    return dual ? design.build(spec).dual() : design.build(spec);
  }
  throw std::invalid_argument(
      fmt::format("design must be {}or one of these with {}", names, kDual));
}

// M_k: the fewest distinct symbols on any k nodes.
std::optional<std::size_t> supported_size(const Spec& spec, const Design& placement,
                                          std::size_t k) {
  const std::string name = spec.word("design");
  // These are too symmetric to search, and have a closed form.
  if (name == "turan") {
    return k * placement.groups_through(0).size() - layout::turan_number(k, spec.number("r"));
  }
  if (name == "cycle" || name == "cycle-dual") return std::min(k + 1, placement.point_count());
  return layout::least_groups_met(placement, k);
}

// Helpers enough to rebuild any node, taking each time the one that holds most of what is missing.
std::size_t repair_locality(const Design& placement) {
  std::size_t locality = 0;
  for (std::size_t node = 0; node < placement.point_count(); ++node) {
    std::vector<std::size_t> missing = placement.groups_through(node);
    std::size_t helpers = 0;
    for (; !missing.empty(); ++helpers) {
      std::vector<std::size_t> held(placement.point_count());
      for (const std::size_t symbol : missing) {
        for (const std::size_t holder : placement.groups()[symbol]) ++held[holder];
      }
      held[node] = 0;
      const auto best = static_cast<std::size_t>(std::ranges::max_element(held) - held.begin());
      std::erase_if(missing, [&](std::size_t symbol) {
        return std::ranges::binary_search(placement.groups()[symbol], best);
      });
    }
    locality = std::max(locality, helpers);
  }
  return locality;
}

std::vector<Bound> distance_bounds(const Design& placement, std::size_t size,
                                   std::size_t distance) {
  const RepetitionShape shape{placement.point_count(), placement.groups_through(0).size(),
                              placement.group_size().value()};
  const auto beside = [&](std::size_t bound, const char* source) {
    return Bound{"minimum distance", static_cast<double>(distance), static_cast<double>(bound),
                 source};
  };
  return {beside(singleton_distance_bound(shape, size), "Zhu eq. 1"),
          beside(locality_distance_bound(shape, size, repair_locality(placement)), "Zhu eq. 2"),
          beside(dual_distance_bound(shape, size), "Zhu eq. 42")};
}

}  // namespace

Blueprint build_fractional_repetition(const Spec& spec, Coefficients& /*coefficients*/) {
  const Design placement = repetition_placement(spec);
  require_repetition_size(placement);
  require(placement.group_size().value() >= 2,
          "the design must put every symbol on two or more nodes");
  const std::size_t n = placement.point_count();
  std::size_t k = spec.number("k");
  require(k >= 1 && k <= n, fmt::format("k must be 1 to {}, the number of nodes", n));

  const std::optional<std::size_t> size = supported_size(spec, placement, k);
  require(size.has_value(), "k is too large to search this design for its worst k nodes");
  // Fewer nodes may hold as much, and then more may be lost.
  while (k > 1 && supported_size(spec, placement, k - 1) == size) --k;

  Blueprint code = fractional_repetition(placement, *size, n - k);
  code.bounds = distance_bounds(placement, *size, n - k + 1);
  return code;
}

}  // namespace steinerfs::codec
