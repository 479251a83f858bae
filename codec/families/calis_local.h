#pragma once

#include "codec/family.h"

// Calis and Koyluoglu, "Repairable Block Failure Resilient Codes": the locally repairable codes.
namespace steinerfs::codec {

// bfr-mds:b,c,kc,rho. Appendix A.
Blueprint build_bfr_mds(const Spec& spec, Coefficients& coefficients);
// bfr-lrc-plane:b,p,c,rhol,m. Construction IV.
Blueprint build_bfr_lrc_plane(const Spec& spec, Coefficients& coefficients);
// bfr-lrc:b,c,bl,rhol,m. Construction V.
Blueprint build_bfr_lrc(const Spec& spec, Coefficients& coefficients);
// bfr-lrc-dcbd:b,bl,c,sigma,k,d,point,m. Construction VI.
Blueprint build_bfr_lrc_dcbd(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
