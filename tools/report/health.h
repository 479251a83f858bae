#pragma once

// The words for a pool's health, alike in every command, the log and the hook.

#include <string>
#include <string_view>
#include <vector>

#include "fs/pool/status.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {

std::string_view name_of(pool::Health health);
std::string_view name_of(pool::NodeState state);

// Not found, or found and of no use.
bool is_away(const pool::NodeStatus& node);
Exit exit_for(const pool::PoolStatus& status);

// "one more node may be lost"
std::string safety_of(const pool::PoolStatus& status);
// "/srv/d3 is missing: it is empty"
std::string describe_node(const pool::NodeStatus& node);
// "degraded: /srv/d3 is missing; one more node may be lost"
std::string summary_of(const pool::PoolStatus& status);
// Ignored paths and shared devices.
std::vector<std::string> warnings_of(const pool::PoolStatus& status);

struct NextStep {
  std::string reason;  // empty where nothing needs doing
  std::string command;
};

// `pool_words` is what to type for POOL.
NextStep next_step(const pool::PoolStatus& status, std::string_view pool_words);
// The closing lines of a command that worked on the pool.
std::string verdict_lines(const pool::PoolStatus& status, std::string_view pool_words);

}  // namespace steinerfs::tools
