#pragma once

#include "fs/pool/status.h"

namespace steinerfs::pool {

struct Parts;

// Whether some stripe, or a new one, cannot be decoded from the nodes that are present.
bool is_past_tolerance(Parts& parts);
// Why no epoch may begin; empty if one may.
std::string write_obstacle(Parts& parts);
PoolStatus status_of(Parts& parts);

}  // namespace steinerfs::pool
