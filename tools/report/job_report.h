#pragma once

#include <string>

#include "fs/files/check.h"
#include "fs/pool/maintenance.h"
#include "tools/cli/json.h"

namespace steinerfs::tools {

// The keys that repair, scrub, fsck and reshape have in common.
Json job_json(const pool::JobReport& report, const pool::PoolStatus& after);
// What a scrub read and found, and on which nodes.
std::string scrub_text(const pool::JobReport& report);
// A line for each thing that a job could not put right; empty if there is none.
std::string leftovers_text(const pool::JobReport& report);

bool found_faults(const pool::JobReport& report);
// Whether the job left the pool healthy, with nothing undone.
bool all_is_well(const pool::JobReport& report, const pool::PoolStatus& after);

// "bytes 0-4095, 8192-12287"
std::string describe_ranges(const std::vector<files::FileRange>& ranges);

}  // namespace steinerfs::tools
