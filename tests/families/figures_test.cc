#include "tests/families/figures.h"

#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <string>

#include "codec/catalog.h"
#include "codec/plan.h"
#include "codec/repair.h"
#include "layout/subsets.h"
#include "tests/families/checks.h"

namespace steinerfs::codec {
namespace {

Matrix stored_rows(const Code& code, std::size_t node) {
  Matrix rows;
  for (std::size_t i = 0; i < code.symbols_on(node); ++i) {
    rows.append_row(code.row(symbol_at(index_of(code.first_symbol(node)) + i)));
  }
  return rows;
}

bool rebuilds(const Code& code, const Repair& repair, std::size_t node) {
  Matrix received;
  for (const Transfer& transfer : repair.transfers) {
    received.append_rows(transfer.sends * stored_rows(code, transfer.helper));
  }
  const std::size_t rank = received.rank();
  received.append_rows(stored_rows(code, node));
  return received.rank() == rank;
}

// A stripe of seeded bytes, encoded by the planner.
class Stripe {
 public:
  explicit Stripe(const Planner& planner)
      : planner_(planner), symbols_(planner.code().symbol_count(), Row(kLength)) {
    std::mt19937 random(7);
    for (std::size_t i = 0; i < planner.code().message_symbols(); ++i) {
      for (std::uint8_t& byte : symbols_[index_of(planner.code().data_symbol(i))]) {
        byte = static_cast<std::uint8_t>(random());
      }
    }
    run(*planner.encoder(), symbols_);
  }

  // Only what the plan says it reads is left for it to use.
  void expect_rebuilt(std::uint64_t wanted_nodes, std::uint64_t lost_nodes) const {
    std::vector<Symbol> wanted;
    std::vector<bool> available;
    for (std::size_t i = 0; i < symbols_.size(); ++i) {
      const std::uint64_t node = layout::bit(planner_.code().node_of(symbol_at(i)));
      if (wanted_nodes & node) wanted.push_back(symbol_at(i));
      available.push_back((lost_nodes & node) == 0);
    }
    const auto plan = planner_.plan(wanted, available);
    ASSERT_TRUE(plan->complete()) << "lost " << lost_nodes;
    std::vector<Row> damaged(symbols_.size(), Row(kLength, 0xa5));
    for (const Symbol symbol : plan->reads()) {
      ASSERT_TRUE(available[index_of(symbol)]);
      damaged[index_of(symbol)] = symbols_[index_of(symbol)];
    }
    run(*plan, damaged);
    for (const Symbol symbol : wanted) {
      ASSERT_EQ(damaged[index_of(symbol)], symbols_[index_of(symbol)]) << "lost " << lost_nodes;
    }
  }

 private:
  static constexpr std::size_t kLength = 131;

  static void run(const Plan& plan, std::vector<Row>& symbols) {
    std::vector<std::uint8_t*> pointers;
    pointers.reserve(symbols.size());
    for (Row& symbol : symbols) pointers.push_back(symbol.data());
    plan.run(pointers, kLength);
  }

  const Planner& planner_;
  std::vector<Row> symbols_;
};

class FamilyFigures : public testing::TestWithParam<Figures> {
 protected:
  const Figures& figures_ = GetParam();
  const Code code_ = make_code(figures_.spec);
  const std::uint64_t without_ = layout::mask_of(figures_.without);
};

TEST_P(FamilyFigures, StoresItsShareAndSurvivesItsLosses) {
  ASSERT_EQ(code_.node_count(), figures_.nodes);
  for (std::size_t node = 0; node < figures_.nodes; ++node) {
    EXPECT_EQ(code_.symbols_on(node) * figures_.node.denominator,
              code_.message_symbols() * figures_.node.numerator);
  }
  EXPECT_GE(code_.tolerance(), figures_.tolerates);
  const std::size_t limit = code_.symbol_count() <= 128 ? 1500 : 40;
  for (const std::uint64_t lost : subsets_to_try(figures_.nodes, code_.tolerance(), limit)) {
    ASSERT_EQ(rank_of_nodes(code_, all_nodes_but(code_, lost)), code_.message_symbols()) << lost;
  }
  EXPECT_EQ(Code::deserialize(code_.serialize()), make_code(figures_.spec));
}

TEST_P(FamilyFigures, RepairsWithinItsTraffic) {
  const bool first_only =
      without_ != 0 && (code_.spec().starts_with("bfr") || code_.spec().starts_with("clay"));
  for (std::size_t node = 0; node < (first_only ? 1 : figures_.nodes); ++node) {
    if (without_ & layout::bit(node)) continue;
    SCOPED_TRACE(node);
    const std::optional<Repair> repair = find_repair(code_, node, without_);
    ASSERT_TRUE(repair);
    EXPECT_TRUE(rebuilds(code_, *repair, node));
    EXPECT_LE(repair->symbols_sent() * figures_.repair.denominator,
              code_.message_symbols() * figures_.repair.numerator);
    EXPECT_TRUE(repair->uncoded() || figures_.helpers == Helpers::kComputed);
    for (const Transfer& transfer : repair->transfers) {
      EXPECT_EQ((without_ | layout::bit(node)) & layout::bit(transfer.helper), 0);
      if (figures_.equal_helpers == 0) continue;
      ASSERT_EQ(transfer.sends.rows() * figures_.equal_helpers, repair->symbols_sent());
    }
  }
}

TEST_P(FamilyFigures, BringsBytesBack) {
  const Planner planner(std::make_shared<const Code>(code_));
  const Stripe stripe(planner);
  stripe.expect_rebuilt(1, 1 | without_);
  for (const std::uint64_t lost : subsets_to_try(figures_.nodes, 1, 8))
    stripe.expect_rebuilt(lost, lost);
  for (const std::uint64_t lost : subsets_to_try(figures_.nodes, code_.tolerance(), 6)) {
    stripe.expect_rebuilt(lost, lost);
  }
}

TEST_P(FamilyFigures, KeepsWithinItsBounds) {
  for (const Bound& bound : describe_code(figures_.spec).bounds) {
    const double room =
        bound.quantity == "repair delay" ? bound.value - bound.bound : bound.bound - bound.value;
    EXPECT_GE(room, -1e-9) << bound.source;
  }
}

INSTANTIATE_TEST_SUITE_P(Reference, FamilyFigures, testing::ValuesIn(reference_figures()));
INSTANTIATE_TEST_SUITE_P(Further, FamilyFigures, testing::ValuesIn(further_figures()));

}  // namespace
}  // namespace steinerfs::codec
