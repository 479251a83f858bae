// The fuzz targets on a few seeded mutations, with checksums in force and no instrumentation.

#include <gtest/gtest.h>

#include <random>

#include "tests/fuzz/targets/targets.h"

namespace steinerfs::fuzz {
namespace {

Bytes mutated(Bytes input, std::mt19937& random) {
  for (auto changes = 1 + random() % 3; changes > 0; --changes) {
    input[random() % input.size()] ^= static_cast<std::uint8_t>(random());
  }
  if (random() % 8 == 0) input.resize(random() % input.size());
  return input;
}

class Fuzzing : public ::testing::TestWithParam<Target> {};

TEST_P(Fuzzing, AcceptsItsSeedsAndSurvivesTheirMutations) {
  const Target& target = GetParam();
  const std::vector<Bytes> seeds = target.seeds();
  for (std::size_t i = 0; i < seeds.size(); ++i) EXPECT_TRUE(target.run(seeds[i])) << "seed " << i;

  std::mt19937 random(1);
  std::size_t refused = 0;
  for (int left = target.name == "pool" ? 500 : 5000; left > 0; --left) {
    const Bytes& seed = seeds[random() % seeds.size()];
    refused += target.run(mutated(seed, random)) ? 0 : 1;
  }
  EXPECT_GT(refused, 0U);
}

INSTANTIATE_TEST_SUITE_P(Targets, Fuzzing, ::testing::ValuesIn(all_targets()),
                         [](const auto& each) { return std::string(each.param.name); });

}  // namespace
}  // namespace steinerfs::fuzz
