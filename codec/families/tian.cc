#include "codec/families/tian.h"

#include <algorithm>
#include <string>
#include <utility>

#include "layout/catalog.h"
#include "layout/cyclic.h"
#include "layout/design_file.h"
#include "layout/finite_field.h"
#include "layout/subsets.h"
#include "layout/truncated_plane.h"

namespace steinerfs::codec {
namespace {

constexpr std::size_t kMaxPlaneOrder = 16;

// k defaults to n - 2, or to d if that is less, and d to n - 1.
Layers over(layout::Design design, const Spec& spec) {
  const std::size_t n = design.point_count();
  const std::size_t d = spec.number("d", n - 1);
  const std::size_t k = spec.number("k", std::min(d, std::max<std::size_t>(n, 3) - 2));
  require(k >= 1 && k <= d && d < n, "it needs 1 <= k <= d <= n - 1");
  return {std::move(design), n - d, n - k};
}

std::pair<std::size_t, std::size_t> nodes_and_group_size(const Spec& spec) {
  const std::size_t n = spec.number("n");
  const std::size_t r = spec.number("r");
  require_size(n, 0);
  require(r >= 2 && r <= n, "it needs 2 <= r <= n");
  return {n, r};
}

layout::Design sized_design(const layout::DesignParameters& wanted) {
  if (!layout::obstacle_to(wanted)) {
    require_size(wanted.points, layout::group_count(wanted) * wanted.group_size);
  }
  return layout::make_design(wanted);
}

layout::Design design_of_least_lambda(layout::DesignParameters wanted) {
  for (wanted.lambda = 1;; ++wanted.lambda) {
    require_size(wanted.points, layout::group_count(wanted) * wanted.group_size);
    if (auto design = layout::find_design(wanted)) return std::move(*design);
  }
}

// A letter for each node, "AAABBBCCC"; none if the SPEC has no domains.
std::vector<std::size_t> lettered_domains(const Spec& spec) {
  std::string seen;
  std::vector<std::size_t> domains;
  for (const char letter : spec.word("domains", "")) {
    if (seen.find(letter) == std::string::npos) seen += letter;
    domains.push_back(seen.find(letter));
  }
  return domains;
}

}  // namespace

Layers steiner_layers(const Spec& spec) {
  const auto [n, r] = nodes_and_group_size(spec);
  return over(sized_design({2, n, r, 1}), spec);
}

Layers design_layers(const Spec& spec) {
  if (spec.has("file")) {
    require(!spec.has("design"), "file and design exclude each other");
    const layout::DesignFile file(spec.word("file"));
    const std::size_t n = file.design().point_count();
    Layers layers = over(file.design(), spec);
    const std::size_t lambda = file.require_balanced(layers.short_parities + 1);
    require(spec.number("n", n) == n && spec.number("lambda", lambda) == lambda &&
                (!spec.has("r") || spec.number("r") == file.design().group_size()),
            "n, r or lambda is not that of the design in the file; leave them out");
    return layers;
  }

  const auto [n, r] = nodes_and_group_size(spec);
  const std::size_t d = spec.number("d", n - 1);
  const std::size_t k = spec.number("k", 1);
  require(k >= 1 && k <= d && d < n, "it needs 1 <= k <= d <= n - 1");
  const std::size_t t = n - d + 1;
  if (spec.has("k") && k < d) require_countable(n, n - k);
  require(r >= t, "r must be at least n - d + 1, so that a group holds data");

  if (spec.has("design")) {
    require(spec.word("design") == "complete",
            "design must be complete; for your own, use file=PATH");
    require_size(n, layout::binomial(n, r) * r);
    const std::size_t lambda = layout::binomial(n - t, r - t);
    require(spec.number("lambda", lambda) == lambda, "lambda is not that of the complete design");
    return over(layout::complete_design(n, r), spec);
  }
  const layout::DesignParameters wanted{t, n, r, spec.number("lambda", 1)};
  return over(spec.has("lambda") ? sized_design(wanted) : design_of_least_lambda(wanted), spec);
}

Layers plane_layers(const Spec& spec) {
  const std::size_t n = spec.number("n");
  const std::size_t q = spec.number("q");
  require_size(n, 0);
  require(layout::is_prime_power(q) && q <= kMaxPlaneOrder,
          "q must be a prime power of at most 16");
  if (!spec.has("domains")) return over(layout::truncated_plane(n, q), spec);
  const std::vector<std::size_t> domains = lettered_domains(spec);
  require(n >= 2 && domains.size() == n, "domains needs a letter for each of two or more nodes");
  return over(layout::transversal_plane(domains, q), spec);
}

Layers cyclic_layers(const Spec& spec) {
  const auto [n, r] = nodes_and_group_size(spec);
  return over(layout::cyclic_design(n, r), spec);
}

Blueprint build_cyclic(const Spec& spec, Coefficients& coefficients) {
  return layered_blueprint(cyclic_layers(spec), coefficients);
}

Blueprint build_steiner(const Spec& spec, Coefficients& coefficients) {
  return layered_blueprint(steiner_layers(spec), coefficients);
}

Blueprint build_layered(const Spec& spec, Coefficients& coefficients) {
  return layered_blueprint(design_layers(spec), coefficients);
}

Blueprint build_plane(const Spec& spec, Coefficients& coefficients) {
  Blueprint blueprint = layered_blueprint(plane_layers(spec), coefficients);
  blueprint.domains = lettered_domains(spec);
  for (std::size_t node = 0; node < blueprint.domains.size(); ++node) {
    const std::size_t domain = blueprint.domains[node];
    if (domain == blueprint.also_survives.size()) blueprint.also_survives.push_back(0);
    blueprint.also_survives[domain] |= layout::bit(node);
  }
  return blueprint;
}

}  // namespace steinerfs::codec
