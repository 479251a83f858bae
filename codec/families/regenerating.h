#pragma once

#include "codec/family.h"

// The baselines at the two ends of the trade-off: one word of an inner code, on its own.
namespace steinerfs::codec {

// clay:n,k[,d]
Blueprint build_clay(const Spec& spec, Coefficients& coefficients);
// pm-msr:n,k[,d]
Blueprint build_product_matrix_msr(const Spec& spec, Coefficients& coefficients);
// pm-mbr:n,k[,d]
Blueprint build_product_matrix_mbr(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
