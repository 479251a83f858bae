#include "codec/families/regenerating.h"

#include "codec/families/bounds.h"
#include "codec/families/words.h"

namespace steinerfs::codec {

Blueprint build_clay(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  Blueprint code = clay_word(shape);
  const auto alpha = static_cast<double>(code.generator[0].rows());
  code.bounds = regenerating_bounds(code, shape, alpha * msr_repair_ratio(shape));
  return code;
}

Blueprint build_product_matrix_msr(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  Blueprint code = product_matrix_msr_word(shape);
  code.bounds = regenerating_bounds(code, shape, static_cast<double>(shape.d));
  return code;
}

Blueprint build_product_matrix_mbr(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  Blueprint code = product_matrix_mbr_word(shape);
  code.bounds = regenerating_bounds(code, shape, static_cast<double>(shape.d));
  return code;
}

}  // namespace steinerfs::codec
