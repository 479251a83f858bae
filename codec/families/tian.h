#pragma once

#include "codec/families/layers.h"
#include "codec/family.h"

// Tian, Aggarwal and Vaishampayan, "Exact-repair regenerating codes via layered erasure correction
// and block designs". The families differ only in where the design comes from.
namespace steinerfs::codec {

// steiner:n,r[,k]. Section IV-A.
Layers steiner_layers(const Spec& spec);
// layered:n,k,r[,d][,lambda | design=complete], or layered:file[,k][,d]. Sections IV-B and IV-C.
Layers design_layers(const Spec& spec);
// plane:n,q[,k][,domains]. A projective plane with points deleted, for any number of nodes.
Layers plane_layers(const Spec& spec);
// cyclic:n,r[,k]. The n rotations of one group, for any n and r.
Layers cyclic_layers(const Spec& spec);

Blueprint build_cyclic(const Spec& spec, Coefficients& coefficients);
Blueprint build_steiner(const Spec& spec, Coefficients& coefficients);
Blueprint build_layered(const Spec& spec, Coefficients& coefficients);
Blueprint build_plane(const Spec& spec, Coefficients& coefficients);

}  // namespace steinerfs::codec
