#include <gtest/gtest.h>
#include <isa-l/erasure_code.h>

#include <array>
#include <thread>

#include "codec/family.h"
#include "codec/row_space.h"
#include "codec/verify.h"
#include "tests/codec/stripe.h"

namespace steinerfs::codec {
namespace {

constexpr std::array kVariedSpecs{"steiner:n=9,r=3",    "layered:n=8,k=5,d=6,r=4,lambda=1",
                                  "plane:n=11,k=8,q=4", "rs:n=26,k=19",
                                  "mirror:n=6",         "clay:n=6,k=4,d=5"};

TEST(Field, AgreesWithIsal) {
  for (unsigned pair = 0; pair < 65536; ++pair) {
    const auto a = static_cast<std::uint8_t>(pair);
    const auto b = static_cast<std::uint8_t>(pair >> 8);
    ASSERT_EQ(gf::multiply(a, b), gf_mul(a, b));
    ASSERT_EQ(gf::inverse(a), gf_inv(a));
  }
  EXPECT_EQ(gf::power(2, 8), 0x1d);
}

TEST(Matrix, InverseAndNullSpace) {
  Coefficients coefficients;
  const Matrix square = coefficients.matrix(70, 70);
  EXPECT_EQ(square * square.inverse().value(), Matrix::identity(70));

  Matrix wide = square.row_range(0, 20);
  wide.append_rows(coefficients.matrix(5, 20) * wide);
  const Matrix kernel = wide.null_space();
  EXPECT_EQ(wide.rank(), 20);
  EXPECT_EQ(kernel.rank(), 50);
  EXPECT_EQ(wide * kernel.transposed(), Matrix(25, 50));
  EXPECT_EQ(Matrix(3, 3).inverse(), std::nullopt);
}

TEST(Matrix, AnyKRowsOfAnMdsGeneratorAreIndependent) {
  const Matrix generator = Matrix::mds(13, 6);
  std::vector<std::size_t> rows = layout::first_subset(6);
  do {
    ASSERT_EQ((Matrix::selection(rows, 13) * generator).rank(), 6);
  } while (layout::next_subset(rows, 13));
}

TEST(Kernels, AllGiveTheGeneratorsBytes) {
  ASSERT_EQ(supported_kernels().back().name, "portable");
  for (const char* spec : kVariedSpecs) {
    const Planner planner = planner_for(spec);
    for (const std::size_t length : {0, 1, 63, 64, 128, 4096, 8192 + 256 + 17}) {
      const Stripe stripe(planner.code(), length);
      for (const Kernel& kernel : supported_kernels()) {
        SCOPED_TRACE(testing::Message() << spec << " " << kernel.name << " " << length);
        EXPECT_TRUE(stripe.is_restored_by(*planner.encoder(), kernel));
        EXPECT_TRUE(stripe.is_restored_by(*plan_for_nodes(planner, 0b1), kernel));
        EXPECT_TRUE(stripe.is_restored_by(*plan_for_nodes(planner, 0b101), kernel));
      }
    }
  }
}

TEST(Kernels, OneThatMultipliesWronglyFailsItsTrial) {
  EXPECT_EQ(best_kernel().name, supported_kernels().front().name);
  const auto wrong = [](const Pass& pass, std::uint8_t* const* symbols, std::size_t begin,
                        std::size_t end) {
    Pass altered = pass;
    altered.factors[1][2] ^= 1;
    portable_kernel().run(altered, symbols, begin, end);
  };
  EXPECT_FALSE(agrees_with_portable({"wrong", 64, wrong}));
}

TEST(Code, IsSystematicWithDataSpreadEvenly) {
  for (const char* spec : kVariedSpecs) {
    const Planner planner = planner_for(spec);
    const Code& code = planner.code();
    std::vector<std::size_t> loads(code.node_count());
    for (std::size_t message = 0; message < code.message_symbols(); ++message) {
      const auto row = code.row(code.data_symbol(message));
      EXPECT_TRUE(row[message] == 1 && weight_of(row) == 1) << spec;
      ++loads[code.node_of(code.data_symbol(message))];
    }
    const auto [least, most] = std::minmax_element(loads.begin(), loads.end());
    EXPECT_LE(*most - *least, 1) << spec;
    EXPECT_EQ(planner.encoder()->solved().size(), code.symbol_count() - code.message_symbols());
  }
}

TEST(Planner, SolvesExactlyWhatTheSurvivorsDetermine) {
  std::minstd_rand random(7);
  for (const char* spec : kVariedSpecs) {
    const Planner planner = planner_for(spec);
    const Code& code = planner.code();
    const Stripe stripe(code);
    for (std::size_t round = 0; round < 200; ++round) {
      std::vector<bool> available(code.symbol_count());
      std::vector<Symbol> wanted;
      RowSpace known(code.message_symbols());
      for (std::size_t index = 0; index < available.size(); ++index) {
        available[index] = random() % 100 >= round / 3;
        if (available[index]) known.add(code.row(symbol_at(index)));
        if (!available[index] && random() % 3 != 0) wanted.push_back(symbol_at(index));
      }
      std::vector<Symbol> determined = wanted;
      std::erase_if(determined, [&](Symbol symbol) { return !known.contains(code.row(symbol)); });

      const auto plan = planner.plan(wanted, available);
      ASSERT_TRUE(std::ranges::equal(plan->solved(), determined)) << spec;
      ASSERT_EQ(plan->complete(), determined == wanted);
      for (const Symbol symbol : plan->reads()) ASSERT_TRUE(available[index_of(symbol)]);
      ASSERT_TRUE(stripe.is_restored_by(*plan)) << spec;
    }
  }
}

TEST(Planner, SurvivesAgreesWithDecodingOnEveryLoss) {
  const Planner planner = planner_for("layered:n=8,k=6,d=6,r=4,lambda=1");
  for (std::uint64_t lost = 0; lost < 256; ++lost) {
    EXPECT_EQ(planner.code().survives(lost), plan_for_nodes(planner, lost)->complete()) << lost;
  }
}

TEST(Planner, TellsSymbolsSentFromSymbolsRead) {
  const auto plan = plan_for_nodes(planner_for("pm-mbr:n=5,k=3,d=4"), 0b1);
  EXPECT_GT(plan->reads().size(), 4);
  for (std::size_t helper = 1; helper < 5; ++helper) EXPECT_EQ(plan->symbols_sent(helper), 1);
}

TEST(Planner, CachesAndSharesPlansBetweenThreads) {
  const Planner planner = planner_for("steiner:n=9,r=3");
  const Stripe stripe(planner.code());
  EXPECT_EQ(plan_for_nodes(planner, 0b11), plan_for_nodes(planner, 0b11));
  const auto work = [&] {
    EXPECT_TRUE(stripe.is_restored_by(*planner.encoder()));
    for (std::uint64_t lost = 0; lost < 512; ++lost) {
      EXPECT_TRUE(stripe.is_restored_by(*plan_for_nodes(planner, lost)));
    }
  };
  const std::jthread other(work);
  work();
}

TEST(Planner, ForgetsPlansRatherThanGrow) {
  const Planner planner = planner_for("rs:n=64,k=48");
  const std::weak_ptr<const Plan> first = plan_for_nodes(planner, 0xffff);
  EXPECT_FALSE(first.expired());
  for (std::uint64_t lost = 1; lost < 8000; ++lost) plan_for_nodes(planner, lost);
  EXPECT_TRUE(first.expired());
}

Blueprint one_symbol_each(const Matrix& rows, std::size_t tolerance) {
  Blueprint blueprint{.tolerance = tolerance};
  for (std::size_t r = 0; r < rows.rows(); ++r) blueprint.generator.push_back(rows.row_range(r, 1));
  return blueprint;
}

TEST(Verify, FindsTheLossThatACodeDoesNotSurvive) {
  for (const std::size_t k : {2, 7}) {
    Matrix rows = Matrix::mds(8, k);
    rows.append_row(Matrix(rows).row(3));
    const Blueprint boastful = one_symbol_each(rows, 9 - k);
    const Code code("twice", boastful);
    const std::optional<std::uint64_t> fatal = find_fatal_loss(code, boastful);
    ASSERT_TRUE(fatal.has_value());
    EXPECT_FALSE(code.survives(*fatal));

    const Blueprint honest = one_symbol_each(rows, 8 - k);
    EXPECT_EQ(find_fatal_loss(Code("twice", honest), honest), std::nullopt);
  }
}

TEST(Verify, AWrongRecipeIsCaughtAndNeverFollowed) {
  Blueprint blueprint = one_symbol_each(Matrix::mds(4, 2), 2);
  blueprint.recipes.push_back({0, {{1, Matrix::identity(1)}}});
  const Planner planner(std::make_shared<const Code>("wrong", blueprint));
  EXPECT_FALSE(recipes_hold(planner.code()));
  EXPECT_TRUE(plan_for_nodes(planner, 1)->complete());
  EXPECT_TRUE(Stripe(planner.code()).is_restored_by(*plan_for_nodes(planner, 1)));
}

TEST(Serialize, RoundTripsEveryFamily) {
  for (const Family& family : families()) {
    const Code code = make_code(family.example);
    EXPECT_TRUE(Code::deserialize(code.serialize()) == code) << family.example;
  }
}

// The example of docs/format-code.md.
TEST(Serialize, TheFormatIsFrozen) {
  // clang-format off
  const std::vector<std::uint8_t> bytes{
      1,  1, 0, 'x',  3,  1,           // Version, SPEC, nodes, tolerance.
      1, 0, 0,  1, 0, 1,  2, 0, 2,     // Each node's symbols and domain.
      2, 0,  0, 0,  1, 0,              // The data symbols.
      1, 1,  0, 1, 7,                  // The other symbols' rows.
      1, 0,  3, 0,  0, 0, 1, 0, 2, 0,  // One group.
      1, 0,  1,  0, 0,  0,  0,  1,     // One recipe,
      2,  1, 0,  0, 1, 1};             // and its one transfer.
  // clang-format on
  Blueprint blueprint = one_symbol_each(Matrix::mds(3, 2), 1);
  blueprint.generator[2].append_row(Row{0, 7});
  blueprint.groups = {{{0, 0}, {1, 0}, {2, 0}}};
  blueprint.recipes = {{1, {{2, Matrix::identity(2).row_range(1, 1)}}}};
  EXPECT_EQ(Code("x", blueprint).serialize(), bytes);
  EXPECT_TRUE(Code::deserialize(bytes) == Code("x", blueprint));
}

TEST(Serialize, DamagedBytesAreRefusedOrGiveAWorkingCode) {
  std::minstd_rand random(3);
  for (const char* spec : {"steiner:n=7,r=3", "pm-msr:n=4,k=2,d=3"}) {
    const std::vector<std::uint8_t> whole = make_code(spec).serialize();
    for (std::size_t size = 0; size < whole.size(); ++size) {
      EXPECT_THROW(Code::deserialize(std::span(whole).first(size)), std::invalid_argument);
    }
    for (int round = 0; round < 2000; ++round) {
      std::vector<std::uint8_t> bytes = whole;
      bytes[random() % bytes.size()] =
          static_cast<std::uint8_t>(random() % (round % 2 != 0 ? 256 : 5));
      std::shared_ptr<const Code> code;
      try {
        code = std::make_shared<const Code>(Code::deserialize(bytes));
      } catch (const std::invalid_argument&) {
        continue;
      }
      const Planner planner(code);
      const Stripe stripe(*code, 8);
      ASSERT_TRUE(stripe.is_restored_by(*planner.encoder()));
      ASSERT_TRUE(stripe.is_restored_by(*plan_for_nodes(planner, 1)));
    }
  }
}

}  // namespace
}  // namespace steinerfs::codec
