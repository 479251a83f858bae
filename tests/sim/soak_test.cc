#include <gtest/gtest.h>

#include "tests/sim/simulator/simulation.h"

namespace steinerfs::sim {
namespace {

TEST(Soak, ShortOneLosesNothing) {
  Tally total;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    try {
      for (const auto& [event, times] : simulate(seed)) total[event] += times;
    } catch (const std::exception& error) {
      FAIL() << error.what() << "; replay it with `simulate " << seed << "`";
    }
  }
  EXPECT_GE(total["power cuts"], 2000U);
  for (const char* event : {"power cuts in the middle of I/O", "faults: nodes back stale", "nonces",
                            "jobs: reshape resumed", "jobs: repair onto the pool", "jobs: passwd",
                            "calls refused for lack of space"}) {
    EXPECT_GT(total[event], 0U) << event;
  }
}

TEST(Soak, ASeedRepeatsItself) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) EXPECT_EQ(simulate(seed), simulate(seed));
}

}  // namespace
}  // namespace steinerfs::sim
