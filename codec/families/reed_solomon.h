#pragma once

#include "codec/family.h"

// The baselines: one symbol on each node, of which any k give the message.
namespace steinerfs::codec {

// rs:n,k
Blueprint build_reed_solomon(const Spec& spec, Coefficients& coefficients);
// mirror:n
Blueprint build_mirror(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
