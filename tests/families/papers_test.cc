#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "codec/catalog.h"
#include "codec/families/repetition.h"
#include "codec/repair.h"
#include "layout/expansion.h"
#include "layout/graphs.h"
#include "layout/resolvable.h"
#include "layout/smallest.h"
#include "layout/subsets.h"
#include "tests/families/checks.h"

// The worked examples and tables of Wang and Liao, of Ernvall, and of Zhu et al.
namespace steinerfs::codec {
namespace {

using testing::ElementsAre;

bool attains(const std::string& spec, const char* source) {
  const Bound bound = bound_of(spec, source);
  return std::abs(bound.value - bound.bound) < 1e-9;
}

TEST(WangLiao, RegularMrdsAreThoseOfSectionIVAndMeetEq2) {
  // n, w, groups a point, lambda, groups, message symbols.
  for (const auto& [n, w, r, lambda, groups, message] :
       std::vector<std::array<std::size_t, 6>>{{6, 2, 3, 1, 7, 11},
                                               {6, 3, 4, 2, 7, 17},
                                               {6, 4, 15, 10, 21, 69},
                                               {6, 5, 6, 5, 7, 29},
                                               {12, 3, 4, 1, 13, 35}}) {
    const layout::Design design = layout::smallest_regular_mrd(n, w, 100).value();
    EXPECT_EQ(design.lambda(1), r);
    EXPECT_EQ(design.lambda(2), lambda);
    EXPECT_EQ(design.groups().size(), groups);
    const std::string spec = fmt::format("mrd:n={},w={}", n, w);
    EXPECT_EQ(make_code(spec).message_symbols(), message);
    EXPECT_TRUE(attains(spec, "Wang-Liao eq. 2")) << spec;
  }
}

TEST(WangLiao, LayeredCodesOverBibdsMeetEq2AtItsCorners) {
  for (std::size_t r = 2; r <= 6; ++r) {
    EXPECT_TRUE(attains(fmt::format("layered:n=6,k=5,r={}", r), "Wang-Liao eq. 2")) << r;
  }
}

TEST(WangLiao, EveryMrdIsRegularAndHasBothSizes) {
  for (std::size_t n = 3; n <= 14; ++n) {
    for (std::size_t w = 2; w < std::min<std::size_t>(n, 4); ++w) {
      const layout::Design design = layout::smallest_regular_mrd(n, w, kMaxSymbols / n).value();
      EXPECT_TRUE(design.lambda(1) && design.lambda(2) && !design.group_size()) << n << " " << w;
      for (const layout::Group& group : design.groups()) EXPECT_LE(group.size() - w, 1);
    }
  }
}

// Table 1 is captioned (6, 5, 5), but its figures are example 2's, for twelve nodes.
TEST(WangLiao, Table1SpaceSharingNeedsElevenTimesTheSymbols) {
  const Code triples = make_code("layered:n=12,k=11,r=3,lambda=2");
  const Code quadruples = make_code("layered:n=12,k=11,r=4,lambda=3");
  const Code mrd = make_code("mrd:n=12,w=3");
  EXPECT_EQ(triples.symbols_on(0) + 3 * quadruples.symbols_on(0), 11 * mrd.symbols_on(0));
  EXPECT_EQ(triples.message_symbols() + 3 * quadruples.message_symbols(),
            11 * mrd.message_symbols());
}

TEST(WangLiao, Corollary1AnyNodeMayBeAway) {
  const Code code = make_code("msr-design:n=8,w=4");
  for (std::size_t away = 1; away < 8; ++away) {
    const Repair repair = find_repair(code, 0, layout::bit(away)).value();
    EXPECT_EQ(repair.transfers.size(), 6);
    for (const Transfer& transfer : repair.transfers) {
      EXPECT_EQ(transfer.sends.rows() * 14, code.message_symbols());
    }
  }
}

TEST(WangLiao, Theorem6BeatsTheLayeredCodeAtEqualStorage) {
  const Code ours = make_code("msr-design:n=8,w=4");
  const Code layered = make_code("layered:n=8,k=6,d=6,r=4,lambda=1");
  const std::size_t sent = find_repair(ours, 0, layout::bit(7))->symbols_sent();
  const std::size_t layered_sent = find_repair(layered, 0, layout::bit(7))->symbols_sent();
  // (w-1)(n+w-4) / (2(n-1)(w-2)) = 6/7.
  EXPECT_EQ(sent * layered.message_symbols() * 7, layered_sent * ours.message_symbols() * 6);
}

TEST(Ernvall, Example31ReachesEveryCornerOfThe433Region) {
  // Symbols a node, symbols sent, message symbols.
  const std::vector<std::array<std::size_t, 3>> corners = {{3, 3, 6}, {3, 6, 8}, {1, 3, 3}};
  for (std::size_t i = 1; i <= 3; ++i) {
    const std::string spec = fmt::format("spread:n=4,k=3,d=3,i={}", i);
    const Code code = make_code(spec);
    EXPECT_THAT(corners[i - 1],
                ElementsAre(code.symbols_on(0), find_repair(code, 0)->symbols_sent(),
                            code.message_symbols()));
    EXPECT_TRUE(attains(spec, "Wang-Liao eq. 2"));
  }
}

TEST(Ernvall, Example61IsThreeXorCodes) {
  const Code code = make_code("split:n=9,k=8,d=8,l=3");
  EXPECT_EQ(code.message_symbols(), 6);
  for (std::size_t first = 0; first < 9; first += 3) EXPECT_EQ(rank_of_nodes(code, 7U << first), 2);
}

TEST(Ernvall, Eq11HoldsWhenTheLastSubsystemIsLarger) {
  // k1 = d1 = 2 and kl = dl = 3, so the message is (2 + 3 * 2/3) alpha.
  const Code code = make_code("split:n=7,k=6,d=6,l=2");
  const std::size_t alpha = code.symbols_on(0);
  EXPECT_EQ(code.message_symbols(), 4 * alpha);
  EXPECT_EQ(code.symbols_on(6) * 3, alpha * 2);
  for (std::size_t node = 0; node < 7; ++node)
    EXPECT_EQ(find_repair(code, node)->symbols_sent(), 2 * alpha);
}

TEST(Ernvall, Eq13SplittingEvenlyEqualsSpreading) {
  const Code split = make_code("split:n=8,k=6,d=7,l=2");
  const Code spread = make_code("spread:n=8,k=6,d=7,i=2");
  EXPECT_EQ(split.symbols_on(0) * spread.message_symbols(),
            spread.symbols_on(0) * split.message_symbols());
  EXPECT_EQ(find_repair(split, 0)->symbols_sent() * spread.message_symbols(),
            find_repair(spread, 0)->symbols_sent() * split.message_symbols());
}

TEST(Zhu, FanoPlaneOfSectionII) {
  std::vector<std::size_t> sizes;
  for (std::size_t k = 1; k <= 7; ++k) {
    const std::string spec = fmt::format("fr:design=fano,k={}", k);
    sizes.push_back(make_code(spec).message_symbols());
    EXPECT_EQ(sizes.back(), supported_size_bound({7, 3, 3}, k));
    EXPECT_EQ(attains(spec, "Zhu eq. 1"), k <= 2);
  }
  EXPECT_THAT(sizes, ElementsAre(3, 5, 6, 6, 7, 7, 7));
}

TEST(Zhu, Eq8HoldsForEveryCage) {
  // Degree, girth, vertices.
  for (const auto& [degree, girth, vertices] : std::vector<std::array<std::size_t, 3>>{
           {3, 5, 10}, {4, 5, 19}, {7, 5, 50}, {3, 6, 14}, {4, 6, 26}, {3, 7, 24}, {3, 8, 30}}) {
    const layout::Design graph = layout::cage_graph(degree, girth);
    EXPECT_EQ(graph.point_count(), vertices);
    EXPECT_EQ(graph.lambda(1), degree);
    EXPECT_EQ(layout::least_groups_met(graph, girth - 1), (girth - 1) * (degree - 1) + 1);
    EXPECT_EQ(layout::least_groups_met(graph, girth), girth * (degree - 1));
  }
}

TEST(Zhu, Eq9HoldsUpToSevenParts) {
  for (std::size_t r = 2; r <= 7; ++r) {
    const std::size_t alpha = 2 * (r - 1);
    for (std::size_t k = 1; k <= alpha; ++k) {
      const std::size_t size = k * alpha - (r - 1) * k * k / (2 * r);
      EXPECT_EQ(layout::least_groups_met(layout::turan_graph(2 * r, r), k), size);
      EXPECT_EQ(
          make_code(fmt::format("fr:design=turan,n={},r={},k={}", 2 * r, r, k)).message_symbols(),
          size);
    }
  }
}

// Eq. 9 rounds Turan's number the short way, which fails from eight parts on: it counts
// floor(7/8 * 16/2) = 7 edges among four vertices, where there is room for 6.
TEST(Zhu, Eq9IsTooLowFromEightParts) {
  EXPECT_EQ(make_code("fr:design=turan,n=8,r=8,k=4").message_symbols(), 4 * 7 - 6);
}

TEST(Zhu, TableIISteinerDualsMeetTheSingletonBound) {
  // Block size, points, largest k.
  for (const auto& [r, n, largest] : std::vector<std::array<std::size_t, 3>>{{3, 15, 4},
                                                                             {3, 19, 4},
                                                                             {3, 27, 5},
                                                                             {3, 31, 5},
                                                                             {3, 39, 6},
                                                                             {4, 13, 3},
                                                                             {4, 16, 3},
                                                                             {4, 40, 5}}) {
    const std::size_t alpha = (n - 1) / (r - 1);
    const std::string spec = fmt::format("fr:design=steiner-dual,n={},r={},k={}", n, r, largest);
    EXPECT_EQ(make_code(spec).message_symbols(), largest * alpha - layout::binomial(largest, 2));
    EXPECT_TRUE(attains(spec, "Zhu eq. 1")) << spec;
  }
}

TEST(Zhu, Lemma1GivesTheSizeWhereTheNodesAreTooManyToSearch) {
  // Eleven triples hold all those through one point, and never the thirteen through two.
  EXPECT_EQ(make_code("fr:design=steiner,n=15,r=3,k=24").message_symbols(), 14);
}

TEST(Zhu, Eq18And24ForResolvableDesigns) {
  EXPECT_EQ(make_code("fr:design=affine,q=4,m=3,rho=5,k=3").message_symbols(), 64 - 27);
  EXPECT_EQ(make_code("fr:design=affine,q=3,m=4,rho=4,k=4").message_symbols(), 81 - 16);
  EXPECT_EQ(make_code("fr:design=mols,q=7,rho=6,k=4").message_symbols(), 4 * 7 - 6);
  EXPECT_TRUE(attains("fr:design=mols,q=7,rho=6,k=4", "Zhu eq. 1"));
}

TEST(Zhu, CyclesMeetTheLocalityBoundWithFiveSymbols) {
  for (const std::size_t n : {5, 7, 12}) {
    const std::string spec = fmt::format("fr:design=cycle,n={},k=4", n);
    EXPECT_EQ(make_code(spec).message_symbols(), 5);
    EXPECT_TRUE(attains(spec, "Zhu eq. 2"));
    EXPECT_FALSE(attains(spec, "Zhu eq. 1"));
  }
}

// The paper prints phi(7) = 11 where it means phi(6).
TEST(Zhu, Eq42ForThe832Code) {
  std::vector<std::size_t> phi;
  std::vector<std::size_t> psi;
  std::vector<std::size_t> distances;
  for (std::size_t k = 1; k <= 8; ++k) phi.push_back(supported_size_bound({8, 3, 2}, k));
  for (std::size_t l = 1; l <= 12; ++l) psi.push_back(supported_size_bound({12, 2, 3}, l));
  for (std::size_t m = 5; m <= 11; ++m) distances.push_back(dual_distance_bound({8, 3, 2}, m));
  EXPECT_THAT(phi, ElementsAre(3, 5, 7, 9, 10, 11, 12, 12));
  EXPECT_THAT(psi, ElementsAre(2, 3, 4, 5, 6, 6, 7, 7, 7, 8, 8, 8));
  EXPECT_THAT(distances, ElementsAre(7, 6, 6, 5, 5, 4, 3));
}

TEST(Zhu, Remark8TwoNetsSideBySide) {
  std::vector<layout::Group> groups = layout::latin_square_net(3, 3).dual().groups();
  for (std::size_t i = 0; i < 9; ++i) {
    groups.push_back({groups[i][0] + 9, groups[i][1] + 9, groups[i][2] + 9});
  }
  const layout::Design placement(18, groups);
  EXPECT_EQ(layout::least_groups_met(placement, 14), 17);
  EXPECT_EQ(layout::least_groups_met(placement, 13), 16);
  EXPECT_EQ(dual_distance_bound({18, 3, 3}, 17), 5);
}

TEST(Zhu, TableIVDualsMeetEq42) {
  for (const char* spec :
       {"fr:design=turan-dual,n=6,r=2,k=5", "fr:design=petersen-dual,k=11",
        "fr:design=quadrangle-dual,q=2,k=11", "fr:design=transversal-dual,q=4,rho=3,k=10"}) {
    EXPECT_TRUE(attains(spec, "Zhu eq. 42")) << spec;
  }
}

}  // namespace
}  // namespace steinerfs::codec
