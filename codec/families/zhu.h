#pragma once

#include "codec/family.h"

// Zhu, Shum, Wang and Wang, "On the Optimal Minimum Distance of Fractional Repetition Codes".
namespace steinerfs::codec {

// fr:design,k, and the design's own keys.
Blueprint build_fractional_repetition(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
