#pragma once

#include <optional>
#include <string>

#include "fs/pool/status.h"
#include "tools/cli/json.h"

namespace steinerfs::tools {

// What `steinerfs status` knows, and its three ways to say it.
struct StatusReport {
  pool::PoolStatus status;
  std::optional<std::string> mount_point;
  std::string pool_words;  // what to type for POOL
};

std::string status_text(const StatusReport& report);
Json status_json(const StatusReport& report);
// In the text format that the node exporter's textfile collector reads.
std::string status_metrics(const StatusReport& report);

}  // namespace steinerfs::tools
