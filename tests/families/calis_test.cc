#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <numeric>
#include <string>
#include <vector>

#include "codec/catalog.h"
#include "codec/families/bfr_bounds.h"
#include "codec/families/sum_rank.h"
#include "codec/repair.h"
#include "layout/resolvable.h"
#include "layout/subsets.h"
#include "tests/families/checks.h"

// Calis and Koyluoglu, "Repairable Block Failure Resilient Codes".
namespace steinerfs::codec {
namespace {

double file_size(const BfrShape& shape) {
  const std::vector<double> cut = bfr_cut(shape);
  return std::accumulate(cut.begin(), cut.end(), 0.0);
}

// Definition 1: whether `read` nodes from each of any b - rho domains hold the message. Which nodes
// of a domain are read varies from one domain and one try to the next.
bool collects(const Code& code, std::size_t b, std::size_t rho, std::size_t read) {
  const std::size_t c = code.node_count() / b;
  const std::vector<std::uint64_t> choices = subsets_to_try(c, read, 100);
  for (const std::uint64_t domains : subsets_to_try(b, b - rho, 3500)) {
    for (std::size_t number = 0; number < (read == c ? 1 : 16); ++number) {
      std::uint64_t nodes = 0;
      std::size_t rest = number;
      for (const std::size_t domain : layout::points_of(domains)) {
        nodes |= choices[rest % choices.size()] << domain * c;
        rest /= choices.size();
      }
      if (rank_of_nodes(code, nodes) < code.message_symbols()) return false;
    }
  }
  return true;
}

void expect_resilience(const std::string& spec, std::size_t b, std::size_t read, std::size_t rho) {
  SCOPED_TRACE(spec);
  const DescribedCode described = describe_code(spec);
  EXPECT_TRUE(collects(described.code, b, rho, read));
  EXPECT_FALSE(collects(described.code, b, rho + 1, read));
  EXPECT_EQ(described.bounds.at(0).value, rho);
  EXPECT_EQ(described.bounds.at(0).bound, rho);
}

std::size_t eq29(std::size_t b, std::size_t local_b, std::size_t local_rho, std::size_t local_size,
                 std::size_t m) {
  return b - (m * (local_b - local_rho) + local_size - 1) / local_size -
         (m - 1) / local_size * local_rho;
}

TEST(Calis, CutsGiveTheClosedFormsOfTheMbrPoints) {
  // Eq. 4: kd - k^2 (b-rho-1) / (2(b-rho)).
  EXPECT_DOUBLE_EQ(file_size({7, 8, 15, 3, 2, 15, 1}), 8 * 15 - 64.0 * 3 / 8);
  // Eq. 7: kd - k^2 (b-sigma)(b+sigma-2rho-1) / (2(b-rho)^2).
  EXPECT_DOUBLE_EQ(file_size({7, 12, 12, 1, 3, 12, 1}), 12 * 12 - 144.0 * 4 * 7 / 72);
  // Eq. 10: kd(rho-sigma+1)/(b-sigma) + d^2 (b-rho)(b-rho-1) / (2(b-sigma)^2).
  EXPECT_DOUBLE_EQ(file_size({7, 9, 12, 4, 1, 12, 1}), 9 * 12 * 4.0 / 6 + 144.0 * 6 / 72);
  // Eq. 16 for odd k: (4dk - k^2 + 1) / 4.
  EXPECT_DOUBLE_EQ(file_size({2, 5, 6, 0, 1, 6, 1}), (4 * 6 * 5 - 25 + 1) / 4.0);
}

TEST(Calis, OptimalConstructionsMeetTheFileSizeAndDelayBounds) {
  for (const char* spec :
       {"bfr-transpose:n=8,k=4", "bfr-transpose:n=12,k=5", "bfr-plane:p=2,c=2,k=7,d=12,point=msr",
        "bfr-plane:p=2,c=2,k=7,d=12,point=mbr", "bfr-dcbd:b=4,c=2,sigma=1,k=4,d=6,point=msr",
        "bfr-relaxed:v=9,kappa=3,c=3,k=9,d=9,point=mbr"}) {
    for (const char* source : {"Calis section III", "Calis eq. 39"}) {
      const Bound bound = bound_of(spec, source);
      EXPECT_NEAR(bound.value, bound.bound, 1e-6) << spec;
    }
  }
  EXPECT_DOUBLE_EQ(bound_of("bfr-transpose:n=8,k=4", "Calis eq. 39").value, 4.0 / 12);
}

// The plane is optimal only where a reader takes one node of each domain.
TEST(Calis, PlaneFallsShortWithTwoReadersADomain) {
  const Bound bound = bound_of("bfr-plane:p=2,c=3,k=14,d=18,point=mbr", "Calis section III");
  EXPECT_EQ(bound.value, 7 * 21);
  EXPECT_EQ(bound.bound, 14 * 18 - 14 * 14 * 6 / 14);
  const Bound delay = bound_of("bfr-plane:p=2,c=3,k=14,d=18,point=mbr", "Calis eq. 39");
  EXPECT_DOUBLE_EQ(delay.value, 3 / bound.value);
  EXPECT_DOUBLE_EQ(delay.bound, 3 / bound.bound);
}

// Footnote 3: the bounds are for any helpers of a domain, and a table of helpers can pass them.
TEST(Calis, RelaxedCodeCanPassTheFileSizeBound) {
  const Bound bound =
      bound_of("bfr-relaxed:v=15,kappa=3,c=5,k=15,d=18,point=mbr", "Calis section III");
  EXPECT_EQ(bound.value, 15 * 15);
  EXPECT_GT(bound.value, bound.bound);
}

TEST(Calis, RegeneratingConstructionsCollectFromEveryDomain) {
  EXPECT_TRUE(collects(make_code("bfr-transpose:n=8,k=4"), 2, 0, 2));
  EXPECT_TRUE(collects(make_code("bfr-plane:p=2,c=2,k=7,d=12,point=msr"), 7, 0, 1));
  EXPECT_TRUE(collects(make_code("bfr-dcbd:b=4,c=3,sigma=2,k=4,d=6,point=mbr"), 4, 0, 1));
  EXPECT_TRUE(collects(make_code("bfr-relaxed:v=9,kappa=3,c=3,k=9,d=9,point=mbr"), 4, 1, 3));
}

TEST(Calis, Example30RepairsEvenlyFromAnyThreeOtherDomains) {
  const Code code = make_code("bfr-dcbd:b=5,c=2,sigma=2,k=5,d=6,point=msr");
  EXPECT_EQ(code.groups().size(), 15);
  EXPECT_EQ(code.symbols_on(0), 12);
  for (const std::uint64_t domains : subsets_to_try(5, 2, 10)) {
    const std::uint64_t away = nodes_of_domains(code, domains);
    for (const std::size_t node : layout::points_of(away)) {
      const Repair repair = find_repair(code, node, away).value();
      EXPECT_EQ(repair.transfers.size(), 6);
      // Eq. 23: beta = (b-sigma-1)(b-1).
      for (const Transfer& transfer : repair.transfers) EXPECT_EQ(transfer.sends.rows(), 8);
    }
  }
}

TEST(Calis, RepairTakesEquallyManyHelpersFromEachDomain) {
  const Code code = make_code("bfr-dcbd:b=4,c=3,sigma=1,k=4,d=6,point=mbr");
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    std::vector<std::size_t> helpers(4);
    const Repair repair = find_repair(code, node).value();
    for (const Transfer& transfer : repair.transfers) ++helpers[code.domain_of(transfer.helper)];
    for (std::size_t domain = 0; domain < 4; ++domain) {
      EXPECT_EQ(helpers[domain], domain == code.domain_of(node) ? 0 : 2);
    }
  }
  const std::uint64_t usual_helpers_away = layout::bit(3) | layout::bit(7) | layout::bit(9);
  EXPECT_EQ(find_repair(code, 0, usual_helpers_away)->symbols_sent(), code.symbols_on(0));
}

TEST(Calis, ANodeOfTheSameDomainStandsInForAMissingHelper) {
  const Code code = make_code("bfr-plane:p=2,c=2,k=7,d=12,point=msr");
  EXPECT_EQ(find_repair(code, 0)->transfers.front().helper, 2);
  const Repair repair = find_repair(code, 0, layout::bit(2)).value();
  EXPECT_EQ(repair.transfers.front().helper, 1);
  EXPECT_EQ(repair.symbols_sent(), 12);
}

TEST(Calis, ResolvableDesignsHaveParallelClasses) {
  for (const auto& [v, kappa] :
       std::vector<std::array<std::size_t, 2>>{{9, 3}, {4, 2}, {6, 2}, {15, 3}, {16, 4}, {27, 3}}) {
    const layout::Design design = layout::resolvable_steiner_system(v, kappa);
    EXPECT_EQ(design.lambda(2), 1);
    std::vector<std::uint64_t> classes((v - 1) / (kappa - 1));
    for (std::size_t i = 0; i < design.groups().size(); ++i) {
      classes.at(i / (v / kappa)) |= layout::mask_of(design.groups()[i]);
    }
    for (const std::uint64_t covered : classes) EXPECT_EQ(std::popcount(covered), v);
  }
}

TEST(Calis, AppendixAReadsAnyKcNodesOfAnyRemainingDomains) {
  expect_resilience("bfr-mds:b=4,c=3,kc=2,rho=1", 4, 2, 1);
  expect_resilience("bfr-mds:b=7,c=4,kc=2,rho=3", 7, 2, 3);
}

TEST(Calis, ConstructionIVReachesEq29) {
  expect_resilience("bfr-lrc-plane:b=7,p=2,c=2,rhol=1,m=28", 7, 2, eq29(7, 7, 1, 28, 28));
  expect_resilience("bfr-lrc-plane:b=14,p=2,c=1,rhol=1,m=14", 14, 1, eq29(14, 7, 1, 14, 14));
  expect_resilience("bfr-lrc-plane:b=14,p=2,c=1,rhol=2,m=7", 14, 1, eq29(14, 7, 2, 7, 7));
}

// Eq. 29 has every domain of a group add K_L / (b_L - rho_L) to the message. In construction IV a
// domain holds more than that, so for a message that ends within a group the bound is not one.
TEST(Calis, ConstructionIVPassesEq29WithinAGroup) {
  expect_resilience("bfr-lrc-plane:b=14,p=2,c=1,rhol=1,m=3", 14, 1, eq29(14, 7, 1, 14, 3) + 1);
}

TEST(Calis, ConstructionVReachesEq29ForEveryMessageSize) {
  for (std::size_t m = 1; m <= 12; ++m) {
    expect_resilience(fmt::format("bfr-lrc:b=9,c=2,bl=3,rhol=1,m={}", m), 9, 2,
                      eq29(9, 3, 1, 4, m));
  }
}

// Corollaries 44 and 45, with a reader that takes one node of each domain.
TEST(Calis, ConstructionVIReachesItsResilience) {
  for (const std::size_t m : {4, 6, 8, 12}) {
    expect_resilience(fmt::format("bfr-lrc-dcbd:b=6,bl=3,c=2,sigma=1,k=3,d=4,point=msr,m={}", m), 6,
                      1, eq29(6, 3, 0, 6, m));
  }
  expect_resilience("bfr-lrc-dcbd:b=6,bl=3,c=3,sigma=1,k=3,d=6,point=msr,m=12", 6, 1,
                    eq29(6, 3, 0, 12, 12));
  expect_resilience("bfr-lrc-dcbd:b=6,bl=3,c=2,sigma=1,k=3,d=4,point=mbr,m=9", 6, 1, 3);
}

TEST(Calis, ConstructionVIRepairsWithinTheLocalGroup) {
  const Code code = make_code("bfr-lrc-dcbd:b=6,bl=3,c=3,sigma=1,k=3,d=6,point=msr,m=12");
  const Repair repair = find_repair(code, 9, nodes_of_domains(code, 0b001111)).value();
  ASSERT_EQ(repair.transfers.size(), 6);
  // The MSR point of eq. 17: d / (d - k(b-1)/b) = 6/4 nodes' worth.
  EXPECT_EQ(repair.symbols_sent() * 4, code.symbols_on(9) * 6);
}

TEST(Calis, OuterCodeDecodesFromAnyIndependentCombinations) {
  constexpr std::size_t kGroups = 3;
  constexpr std::size_t kWidth = 3;
  constexpr std::size_t kMessage = 4;
  const Matrix outer = linearized_reed_solomon(kGroups, kWidth, kMessage);
  const Matrix local = Matrix::mds(5, kWidth);
  for (const std::uint64_t kept : subsets_to_try(kGroups * 5, kMessage, 1500)) {
    Matrix rows;
    std::array<std::size_t, kGroups> in_group = {};
    std::size_t independent = 0;
    for (const std::size_t node : layout::points_of(kept)) {
      if (++in_group[node / 5] <= kWidth) ++independent;
      for (std::size_t byte = 0; byte < kWidth; ++byte) {
        rows.append_rows(local.row_range(node % 5, 1) *
                         outer.row_range((node / 5 * kWidth + byte) * kWidth, kWidth));
      }
    }
    ASSERT_EQ(rows.rank(), independent * kWidth) << kept;
  }
}

}  // namespace
}  // namespace steinerfs::codec
