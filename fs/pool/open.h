#pragma once

#include "fs/pool/parts.h"

namespace steinerfs::pool {

// Finds the pool among `paths` and loads its newest root.
void open_pool(Parts& parts, const std::vector<std::string>& paths);

// Starts an epoch unless one is running. Without `forced`, throws EROFS where write_obstacle()
// names one.
void begin_writing(Parts& parts, bool forced);

// Rewrites the labels that were found damaged.
void mend_labels(Parts& parts);

}  // namespace steinerfs::pool
