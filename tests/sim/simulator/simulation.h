#pragma once

#include "tests/sim/simulator/world.h"

namespace steinerfs::sim {

// Formats a pool, and takes it through work, faults and crashes that all follow from `seed`. Ends
// by proving its redundancy. Throws at the first broken promise.
Tally simulate(std::uint64_t seed);

// Throws Violation unless a scrub and a check find nothing, the nodes hold no stray shard, and the
// files still match after as many of `members` are destroyed as the code tolerates.
void prove_redundancy(World& world, std::vector<std::string> members);

}  // namespace steinerfs::sim
