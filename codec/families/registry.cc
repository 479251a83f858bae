#include "codec/families/calis.h"
#include "codec/families/calis_local.h"
#include "codec/families/ernvall.h"
#include "codec/families/reed_solomon.h"
#include "codec/families/regenerating.h"
#include "codec/families/tian.h"
#include "codec/families/wang_liao.h"
#include "codec/families/zhu.h"
#include "codec/family.h"

namespace steinerfs::codec {

std::span<const Family> families() {
  static constexpr Family kFamilies[] = {
      {"steiner", "n,r,k", "steiner:n=9,r=3", build_steiner},
      {"layered", "n,k,d,r,lambda,design,file", "layered:n=9,k=7,r=4,lambda=3", build_layered},
      {"plane", "n,k,q,domains", "plane:n=12,q=4", build_plane},
      {"cyclic", "n,r,k", "cyclic:n=12,r=4,k=11", build_cyclic},
      {"mrd", "n,w,k", "mrd:n=12,w=3", build_mrd},
      {"msr-design", "n,w,t", "msr-design:n=8,w=4", build_msr_design},
      {"spread", "n,k,d,i", "spread:n=6,k=4,d=5,i=2", build_spread},
      {"split", "n,k,d,l", "split:n=9,k=8,d=8,l=3", build_split},
      {"copied", "n,k,d,l", "copied:n=5,k=4,d=4,l=1", build_copied},
      {"whole", "n,k,d", "whole:n=4,k=2,d=2", build_whole},
      {"fr", "design,k,n,r,q,m,rho,degree,girth", "fr:design=turan,n=6,r=2,k=3",
       build_fractional_repetition},
      {"bfr-transpose", "n,k", "bfr-transpose:n=8,k=4", build_bfr_transpose},
      {"bfr-plane", "p,c,k,d,point", "bfr-plane:p=2,c=2,k=7,d=12,point=msr", build_bfr_plane},
      {"bfr-dcbd", "b,c,sigma,k,d,point", "bfr-dcbd:b=4,c=2,sigma=1,k=4,d=6,point=msr",
       build_bfr_dcbd},
      {"bfr-relaxed", "v,kappa,c,k,d,point", "bfr-relaxed:v=9,kappa=3,c=3,k=9,d=9,point=mbr",
       build_bfr_relaxed},
      {"bfr-mds", "b,c,kc,rho", "bfr-mds:b=4,c=3,kc=2,rho=1", build_bfr_mds},
      {"bfr-lrc", "b,c,bl,rhol,m", "bfr-lrc:b=6,c=2,bl=3,rhol=1,m=6", build_bfr_lrc},
      {"bfr-lrc-plane", "b,p,c,rhol,m", "bfr-lrc-plane:b=14,p=2,c=1,rhol=1,m=14",
       build_bfr_lrc_plane},
      {"bfr-lrc-dcbd", "b,bl,c,sigma,k,d,point,m",
       "bfr-lrc-dcbd:b=6,bl=3,c=2,sigma=1,k=3,d=4,point=msr,m=6", build_bfr_lrc_dcbd},
      {"clay", "n,k,d", "clay:n=9,k=7,d=8", build_clay},
      {"pm-msr", "n,k,d", "pm-msr:n=6,k=3,d=4", build_product_matrix_msr},
      {"pm-mbr", "n,k,d", "pm-mbr:n=6,k=3,d=4", build_product_matrix_mbr},
      {"rs", "n,k", "rs:n=9,k=7", build_reed_solomon},
      {"mirror", "n", "mirror:n=3", build_mirror},
  };
  return kFamilies;
}

}  // namespace steinerfs::codec
