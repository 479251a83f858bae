#pragma once

#include "codec/family.h"

// Calis and Koyluoglu, "Repairable Block Failure Resilient Codes": the regenerating codes. What the
// paper calls a block is a failure domain, of c consecutive nodes.
namespace steinerfs::codec {

// bfr-transpose:n,k. Construction I.
Blueprint build_bfr_transpose(const Spec& spec, Coefficients& coefficients);
// bfr-plane:p,c,k,d,point. Construction II.
Blueprint build_bfr_plane(const Spec& spec, Coefficients& coefficients);
// bfr-dcbd:b,c,sigma,k,d,point. Construction III.
Blueprint build_bfr_dcbd(const Spec& spec, Coefficients& coefficients);
// bfr-relaxed:v,kappa,c,k,d,point. Section VI-B.
Blueprint build_bfr_relaxed(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
