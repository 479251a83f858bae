#pragma once

#include "codec/family.h"

// Wang and Liao, "New Storage Codes Between the MSR and MBR Points Through Block Designs".
namespace steinerfs::codec {

// mrd:n,w[,k]. Section III-A, under a long code if k < n - 1.
Blueprint build_mrd(const Spec& spec, Coefficients& coefficients);
// msr-design:n,w[,t]. Section III-B.
Blueprint build_msr_design(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
