#pragma once

#include "fs/pool/jobs/job.h"

namespace steinerfs::pool {

// Moves shards as they are until each node holds its share, in proportion to its size. No move
// leaves a stripe less safe from the loss of a domain.
void rebalance(Job& job);

}  // namespace steinerfs::pool
