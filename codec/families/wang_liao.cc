#include "codec/families/wang_liao.h"

#include <fmt/core.h>

#include <optional>
#include <utility>

#include "codec/code.h"
#include "codec/families/assembly.h"
#include "codec/families/bounds.h"
#include "codec/families/layers.h"
#include "codec/families/words.h"
#include "layout/smallest.h"

namespace steinerfs::codec {

Blueprint build_mrd(const Spec& spec, Coefficients& coefficients) {
  const std::size_t n = spec.number("n");
  const std::size_t w = spec.number("w");
  require(w >= 2 && w < n, "w must be 2 to n-1");
  const Regenerating shape{n, spec.number("k", n - 1), n - 1};
  require(shape.k < n, "k must be less than n");
  require_regenerating(shape);

  std::optional<layout::Design> design = layout::smallest_regular_mrd(n, w, kMaxSymbols / n);
  require(
      design.has_value(),
      fmt::format("no construction here gives a regular MRD with groups of {} and {} within the "
                  "limit of {} symbols a stripe",
                  w, w + 1, kMaxSymbols));
  return layered_blueprint({std::move(*design), 1, n - shape.k}, coefficients);
}

// A BIBD loads n - 1 helpers equally (theorem 3), and a 3-design any n - 2 as well (theorem 2).
Blueprint build_msr_design(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t n = spec.number("n");
  const std::size_t w = spec.number("w");
  const std::size_t t = spec.number("t", 3);
  require(w >= 3 && w <= n, "w must be 3 to n");
  require(t == 2 || t == 3, "t must be 2 or 3");
  require_size(n, n);

  const Regenerating inner{w, w - 2, w - 1};
  const Blueprint word = msr_word(inner, Prefer::kUncodedTransfer);
  const std::size_t max_groups = kMaxSymbols / symbol_count(word);
  std::optional<layout::Design> design = layout::smallest_design(t, n, w, max_groups);
  if (!design && !spec.has("t")) design = layout::smallest_design(2, n, w, max_groups);
  require(
      design.has_value(),
      fmt::format("no construction here gives a {}-design with groups of {} within the limit of "
                  "{} symbols a stripe",
                  spec.number("t", 2), w, kMaxSymbols));

  Assembly assembly(n);
  for (const layout::Group& group : design->groups()) assembly.add(word, group);
  Blueprint code = assembly.finish();
  const auto alpha = static_cast<double>(code.generator[0].rows());
  code.bounds = cut_set_bounds(code, {n, n - 2, n - 1}, alpha * msr_repair_ratio(inner));
  return code;
}

}  // namespace steinerfs::codec
