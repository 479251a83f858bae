#include "codec/families/reed_solomon.h"

namespace steinerfs::codec {

Blueprint build_reed_solomon(const Spec& spec, Coefficients& /*coefficients*/) {
  const std::size_t n = spec.number("n");
  const std::size_t k = spec.number("k");
  require_size(n, n);
  require(k >= 1 && k <= n, "it needs 1 <= k <= n");
  const Matrix rows = Matrix::mds(n, k);
  Blueprint blueprint;
  for (std::size_t node = 0; node < n; ++node)
    blueprint.generator.push_back(rows.row_range(node, 1));
  blueprint.tolerance = n - k;
  blueprint.tolerance_proved = true;
  return blueprint;
}

Blueprint build_mirror(const Spec& spec, Coefficients& coefficients) {
  require(spec.number("n") >= 1, "n must be at least 1");
  return build_reed_solomon(spec.with("k", 1), coefficients);
}

}  // namespace steinerfs::codec
