#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "codec/catalog.h"
#include "codec/family.h"

namespace steinerfs::codec {
namespace {

std::string refusal_of(const std::string& spec) {
  try {
    make_code(spec);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Refusals, NameTheConditionAndAValidSpec) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"mrd:n=6,w=6", "w must be 2 to n-1"},
      {"msr-design:n=8,w=2", "w must be 3 to n"},
      {"spread:n=6,k=4,d=3,i=2", "d must be at least k"},
      {"spread:n=6,k=4,d=5,i=5", "i must be 1 to k"},
      {"split:n=9,k=7,d=8,l=4", "l must be 1 to n/(n-k+1)"},
      {"copied:n=5,k=4,d=4,l=3", "at most n/2"},
      {"whole:n=4,k=2,d=3", "d must be at most n-2"},
      {"fr:design=fano,k=8", "k must be 1 to 7"},
      {"fr:design=fano,n=7,k=3", "takes no n"},
      {"fr:design=torus,k=3", "design must be cycle,"},
      {"fr:design=turan,n=7,r=2,k=3", "divides n"},
      {"fr:design=turan,n=36,r=2,k=3", "324 distinct symbols"},
      {"fr:design=affine,q=6,m=2,rho=3,k=2", "prime power"},
      {"fr:design=mols,q=4,rho=1,k=2", "two or more nodes"},
      {"bfr-transpose:n=7,k=4", "n must be even"},
      {"bfr-plane:p=2,c=2,k=6,d=12,point=msr", "multiple of the 7 domains"},
      {"bfr-plane:p=2,c=2,k=7,d=12,point=mid", "point must be msr or mbr"},
      {"bfr-dcbd:b=4,c=2,sigma=1,k=4,d=9,point=msr", "lemma 31"},
      {"bfr-relaxed:v=10,kappa=3,c=3,k=9,d=9,point=mbr", "resolvable design"},
      {"bfr-mds:b=4,c=3,kc=4,rho=1", "kc must be 1 to c"},
      {"bfr-lrc:b=6,c=2,bl=3,rhol=1,m=9", "m must be 1 to 8"},
      {"bfr-lrc-plane:b=14,p=2,c=1,rhol=3,m=7", "remark 35"},
      {"pm-msr:n=9,k=7,d=8", "d >= 2k-2"},
      {"clay:n=16,k=14,d=15", "limit of 2048 symbols"},
  };
  for (const auto& [spec, condition] : cases) {
    const std::string refusal = refusal_of(spec);
    EXPECT_THAT(refusal, testing::HasSubstr(condition));
    const std::string advice = refusal.substr(refusal.rfind(' ') + 1);
    EXPECT_EQ(refusal_of(advice), "accepted") << refusal;
  }
}

// Called directly, a family does not go on to look for the nearest valid SPEC.
TEST(Refusals, NoNumberMakesAFamilyFailInAnotherWay) {
  for (const Family& family : families()) {
    const Spec example(family.example);
    EXPECT_EQ(refusal_of(example.text()), "accepted");
    for (const Spec::Parameter& parameter : example.parameters()) {
      for (const std::size_t value : {0, 1, 2, 65, 9999}) {
        const Spec spec = example.with(parameter.key, value);
        Coefficients coefficients;
        try {
          EXPECT_FALSE(family.build(spec, coefficients).generator.empty()) << spec.text();
        } catch (const std::invalid_argument& error) {
          EXPECT_STRNE(error.what(), "") << spec.text();
        }
      }
    }
  }
}

}  // namespace
}  // namespace steinerfs::codec
