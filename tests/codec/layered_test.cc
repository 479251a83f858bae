// The worked examples and formulas of Tian, Aggarwal and Vaishampayan.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <set>

#include "codec/repair.h"
#include "codec/survey.h"
#include "tests/codec/stripe.h"

namespace steinerfs::codec {
namespace {

struct Published {
  const char* spec;
  std::size_t tolerance;
  std::size_t alpha;
  std::size_t message_symbols;
  std::size_t gamma;
};

constexpr Published kPublished[] = {
    {"steiner:n=7,r=3", 2, 3, 13, 6},                         // Section IV-A.
    {"steiner:n=9,r=3", 2, 4, 23, 8},                         // Section III.
    {"steiner:n=9,r=2", 2, 8, 35, 8},                         // The MBR point.
    {"steiner:n=13,r=4", 2, 4, 38, 12},                       // Table I.
    {"steiner:n=21,r=5", 2, 5, 83, 20},                       // Eq. 16.
    {"layered:n=9,k=7,r=3,design=complete", 2, 28, 161, 56},  // Eq. 30.
    {"layered:n=9,k=7,r=4,lambda=3", 2, 8, 51, 24},           // Eq. 22.
    {"layered:n=9,k=7,r=5,lambda=5", 2, 10, 67, 40},          // The point (2, 13.4).
    {"layered:n=9,k=6,r=3,lambda=1", 3, 4, 21, 8},            // Section IV-B.
    {"layered:n=13,k=10,r=4,lambda=1", 3, 4, 36, 12},
    {"layered:n=8,k=6,d=6,r=4,lambda=1", 2, 7, 28, 14},  // Section IV-C.
    {"layered:n=8,k=5,d=6,r=4,lambda=1", 3, 7, 27, 14},
};

TEST(Layered, PublishedCodesDecodeEveryPromisedLoss) {
  for (const Published& published : kPublished) {
    SCOPED_TRACE(published.spec);
    const Planner planner = planner_for(published.spec);
    const Figures figures = figures_of(planner.code());
    EXPECT_EQ(figures.tolerance, published.tolerance);
    EXPECT_EQ(planner.code().symbol_count(), figures.nodes * published.alpha);
    EXPECT_EQ(figures.message_symbols, published.message_symbols);
    EXPECT_EQ(figures.repair_reads, published.gamma);
    EXPECT_TRUE(figures.uncoded);

    const Stripe stripe(planner.code());
    std::vector<std::size_t> lost = layout::first_subset(published.tolerance);
    do {
      const auto plan = plan_for_nodes(planner, layout::mask_of(lost));
      ASSERT_TRUE(plan->complete() && stripe.is_restored_by(*plan));
    } while (layout::next_subset(lost, figures.nodes));
  }
}

TEST(Layered, EveryHelperSendsLambdaSymbols) {
  for (const Published& published : std::span(kPublished).first(10)) {
    const Planner planner = planner_for(published.spec);
    const std::size_t n = planner.code().node_count();
    for (std::size_t node = 0; node < n; ++node) {
      const auto plan = plan_for_nodes(planner, layout::bit(node));
      for (std::size_t helper = 0; helper < n; ++helper) {
        EXPECT_EQ(plan->symbols_sent(helper), helper == node ? 0 : published.gamma / (n - 1));
      }
    }
  }
}

// The groups are the table's. Which of a group's symbols hold data is not: the paper notes that
// they may be permuted, and its disk 7 holds one data symbol where disk 2 holds four.
TEST(Layered, PlacementIsTableTwo) {
  const std::vector<std::set<std::size_t>> groups_on_disk{
      {3, 4, 5, 9},  {1, 7, 8, 9},  {1, 5, 11, 12}, {1, 4, 6, 10}, {2, 5, 8, 10},
      {2, 6, 9, 12}, {2, 4, 7, 11}, {3, 6, 8, 11},  {3, 7, 10, 12}};
  const Code code = make_code("steiner:n=9,r=3");
  std::vector<std::set<std::size_t>> found(9);
  for (std::size_t group = 0; group < code.groups().size(); ++group) {
    Row sum(code.message_symbols());
    for (const Symbol symbol : code.groups()[group]) {
      found[code.node_of(symbol)].insert(group + 1);
      gf::add_scaled(sum, code.row(symbol), 1);
    }
    EXPECT_EQ(weight_of(sum), 0) << "eq. 18";
  }
  EXPECT_EQ(found, groups_on_disk);
}

// Section III: without disks 1 and 2, only the ninth group needs the long parity.
TEST(Layered, OneGroupOfADoubleLossNeedsTheLongParity) {
  const Planner planner = planner_for("steiner:n=9,r=3");
  const Code& code = planner.code();
  std::vector<bool> available(code.symbol_count(), true);
  std::fill_n(available.begin(), 8, false);
  const std::vector<Symbol>& ninth = code.groups()[8];
  for (std::size_t index = 0; index < 8; ++index) {
    const Symbol symbol = symbol_at(index);
    const bool in_ninth = std::find(ninth.begin(), ninth.end(), symbol) != ninth.end();
    EXPECT_EQ(planner.plan(std::array{symbol}, available)->reads().size(), in_ninth ? 23 : 2);
  }
}

TEST(Layered, ThreeDesignRepairsWithAnyHelperAway) {
  const Code code = make_code("layered:n=8,k=6,d=6,r=4,lambda=1");
  for (std::size_t node = 0; node < 8; ++node) {
    for (std::size_t away = 0; away < 8; ++away) {
      const Repair repair = find_repair(code, node, layout::bit(away)).value();
      EXPECT_EQ(repair.symbols_read(), 14);
      for (const Transfer& transfer : repair.transfers) {
        EXPECT_NE(transfer.helper, away);
        EXPECT_LE(transfer.sends.rows(), 3);
      }
    }
  }
}

TEST(Layered, CompleteDesignsFollowEquation31) {
  constexpr std::size_t n = 7;
  for (std::size_t d = n - 3; d < n; ++d) {
    for (std::size_t k = 2; k <= d; ++k) {
      for (std::size_t r = n - d + 1; r <= n; ++r) {
        std::size_t excess = 0;
        for (std::size_t i = n - d + 1; i <= std::min(n - k, r); ++i) {
          excess += (i + d - n) * layout::binomial(n - k, i) * layout::binomial(k, r - i);
        }
        const Code code =
            make_code(fmt::format("layered:n={},k={},d={},r={},design=complete", n, k, d, r));
        EXPECT_EQ(code.message_symbols(), (r + d - n) * layout::binomial(n, r) - excess)
            << code.spec();
      }
    }
  }
}

// Eq. 12 and 13 for (9,7,8), normalized by what a helper sends: (2, 14) and (8, 35). Time-sharing
// gives 21 symbols at alpha = 4, where the code of section III holds 23.
TEST(Layered, BeatsTimeSharingAtNineNodes) {
  const std::vector<TradeOff> corners = cut_set_corners(9, 2);
  const TradeOff msr = corners.front();
  const TradeOff mbr = corners.back();
  EXPECT_DOUBLE_EQ(msr.space, 9 * 2.0 / 14);
  EXPECT_DOUBLE_EQ(msr.repair, 8.0 / 14);
  EXPECT_DOUBLE_EQ(mbr.space, 9 * 8.0 / 35);
  EXPECT_DOUBLE_EQ(mbr.repair, 8.0 / 35);
  const auto shared = [&](double space) {
    return std::lerp(msr.repair, mbr.repair, (space - msr.space) / (mbr.space - msr.space));
  };
  EXPECT_NEAR(shared(9 * 4.0 / 21), 8.0 / 21, 1e-12);
  for (const char* spec : {"steiner:n=9,r=3", "layered:n=9,k=7,r=4"}) {
    const Figures figures = figures_of(make_code(spec));
    EXPECT_LT(figures.per_message_symbol(figures.repair_sent), shared(figures.space())) << spec;
  }
}

}  // namespace
}  // namespace steinerfs::codec
