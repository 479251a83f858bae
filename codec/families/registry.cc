#include "codec/families/reed_solomon.h"
#include "codec/families/tian.h"
#include "codec/family.h"

namespace steinerfs::codec {

std::span<const Family> families() {
  static constexpr Family kFamilies[] = {
      {"steiner", "n,r,k", "steiner:n=9,r=3", build_steiner},
      {"layered", "n,k,d,r,lambda,design,file", "layered:n=9,k=7,r=4,lambda=3", build_layered},
      {"plane", "n,k,q,domains", "plane:n=12,q=4", build_plane},
      {"rs", "n,k", "rs:n=9,k=7", build_reed_solomon},
      {"mirror", "n", "mirror:n=3", build_mirror},
  };
  return kFamilies;
}

}  // namespace steinerfs::codec
