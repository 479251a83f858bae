#pragma once

#include "codec/family.h"

// Ernvall, "Codes between MBR and MSR Points with Exact Repair Property". The paper evens out the
// nodes with all n! permutations of a small MSR code; a few well-chosen ones do the same.
namespace steinerfs::codec {

// spread:n,k[,d],i. Section II and eq. 5.
Blueprint build_spread(const Spec& spec, Coefficients& coefficients);
// split:n,k[,d],l. Section VI and eq. 11.
Blueprint build_split(const Spec& spec, Coefficients& coefficients);
// copied:n,k[,d],l. Section VII-A and eq. 16.
Blueprint build_copied(const Spec& spec, Coefficients& coefficients);
// whole:n,k,d. Section VII-B and eq. 18.
Blueprint build_whole(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
