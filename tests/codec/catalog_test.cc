#include "codec/catalog.h"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>

#include "codec/survey.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

using testing::HasSubstr;

std::string refusal_of(std::string_view spec) {
  try {
    make_code(spec);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

void expect_survives_any(const Code& code, std::size_t losses) {
  std::vector<std::size_t> lost = layout::first_subset(losses);
  do {
    ASSERT_TRUE(code.survives(layout::mask_of(lost))) << code.spec();
  } while (layout::next_subset(lost, code.node_count()));
}

// Returns the repair reads for each byte of data.
double expect_good_default(std::size_t nodes, std::size_t tolerance) {
  const Code code = default_code(nodes, tolerance);
  const Figures figures = figures_of(code);
  EXPECT_EQ(code.node_count(), nodes);
  EXPECT_LE(figures.symbols_per_node, 8) << code.spec();
  EXPECT_LE(4 * figures.symbols_per_node * (nodes - tolerance), 5 * code.message_symbols())
      << code.spec();
  EXPECT_TRUE(make_code(code.spec()) == code);
  expect_survives_any(code, tolerance);
  return figures.per_message_symbol(figures.repair_reads);
}

TEST(DefaultCode, SurvivesTwoLossesCheaplyOnFourToThirtyTwoNodes) {
  EXPECT_EQ(default_code(9, 2).spec(), "steiner:n=9,r=3");
  for (std::size_t n = 4; n <= 32; ++n) {
    EXPECT_LE(expect_good_default(n, 2), n <= 5 ? 0.71 : n <= 8 ? 0.54 : 0.35) << n;
  }
}

TEST(DefaultCode, OneAndThreeLossesHaveGoodDefaults) {
  for (std::size_t n = 5; n <= 32; ++n) {
    EXPECT_LE(expect_good_default(n, 1), n <= 8 ? 0.6 : n <= 11 ? 0.45 : 0.35) << n;
    EXPECT_LE(expect_good_default(n, 3), n <= 8 ? 0.58 : 0.35) << n;
  }
}

TEST(DefaultCode, CoversTheExtremes) {
  EXPECT_EQ(default_code(1, 0).spec(), "mirror:n=1");
  EXPECT_EQ(default_code(3, 2).spec(), "mirror:n=3");
  EXPECT_EQ(default_code(5, 0).spec(), "rs:n=5,k=5");
  EXPECT_EQ(default_code(64, 40).spec(), "rs:n=64,k=24");
  EXPECT_EQ(default_code(64, 2).node_count(), 32);
  EXPECT_THROW(default_code(0, 0), std::invalid_argument);
  EXPECT_THROW(default_code(3, 3), std::invalid_argument);
  EXPECT_THROW(default_code(65, 2), std::invalid_argument);
}

TEST(DefaultCode, SurvivesTheLossOfAWholeDomain) {
  for (const std::string_view letters :
       {"AAABBBCCC", "ABCDABCDABCD", "AAAABBBB", "AAABCDE", "AABBCC", "AAAAAAB",
        "AAAABBBBCCCCDDDDEEEE", "AAABBBCCCDDDEEEFFFGGGHHHIIIJJJKKKLLL"}) {
    for (const std::size_t tolerance : {1, 2}) {
      const std::vector<std::size_t> domains(letters.begin(), letters.end());
      const Code code = default_code(domains.size(), tolerance, domains);
      ASSERT_EQ(code.node_count(), domains.size());
      std::map<std::size_t, std::uint64_t> masks;
      for (std::size_t node = 0; node < domains.size(); ++node)
        masks[domains[node]] |= layout::bit(node);
      for (const auto& [domain, mask] : masks) EXPECT_TRUE(code.survives(mask)) << code.spec();
      expect_survives_any(code, tolerance);
    }
  }
  const std::vector<std::size_t> three_of_three{0, 0, 0, 1, 1, 1, 2, 2, 2};
  const Figures figures = figures_of(default_code(9, 2, three_of_three));
  EXPECT_LT(figures.per_message_symbol(figures.repair_reads), 0.36);
}

TEST(MakeCode, ReedSolomonTakesAnyShape) {
  for (const std::size_t n : {1, 2, 9, 33, 64}) {
    for (std::size_t k = 1; k <= n; ++k) {
      EXPECT_EQ(make_code(fmt::format("rs:n={},k={}", n, k)).tolerance(), n - k);
    }
  }
}

TEST(MakeCode, AnImpossibleSpecNamesItsFaultAndAValidOne) {
  const std::pair<const char*, const char*> cases[] = {
      {"steiner:n=8,r=3", "7/2, not a whole number"},
      {"steiner:n=16,r=6", "Fisher"},
      {"steiner:n=100,r=3", "limit of 64"},
      {"steiner:n=9", "r is missing"},
      {"steiner:n=-9,r=3", "whole number"},
      {"layered:n=9,k=9,r=3", "k <= d"},
      {"layered:n=9,k=5,d=5,r=3", "r must be at least"},
      {"layered:n=30,k=28,r=15,design=complete", "limit of 2048"},
      {"plane:n=9,q=6", "prime power"},
      {"plane:n=14,q=3", "2 to 13 nodes"},
      {"rs:n=5,k=7", "k <= n"},
      {"mirror:n=0", "at least 1"}};
  for (const auto& [spec, fault] : cases) {
    const std::string message = refusal_of(spec);
    EXPECT_THAT(message, HasSubstr(fault));
    EXPECT_TRUE(find_code(message.substr(message.rfind(' ') + 1)).has_value()) << message;
  }
  EXPECT_THAT(refusal_of("steiner:n=8,r=3"), testing::EndsWith("SPEC is steiner:n=7,r=3"));
}

TEST(MakeCode, MalformedSpecsGetOneLine) {
  EXPECT_THAT(refusal_of("raid:n=9"), HasSubstr("no family 'raid'"));
  EXPECT_THAT(refusal_of(""), HasSubstr("no family"));
  EXPECT_THAT(refusal_of("rs:n=9,k=7,n=9"), HasSubstr("n is given twice"));
  EXPECT_THAT(refusal_of("rs:9,7"), HasSubstr("key=value"));
  EXPECT_THAT(refusal_of("rs:n=9,k=7,x\ny=1"), HasSubstr("no key 'x?y'"));
  EXPECT_EQ(make_code(" rs: n=9, k = 7 ").spec(), "rs:n=9,k=7");
}

}  // namespace
}  // namespace steinerfs::codec
