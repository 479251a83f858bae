#pragma once

#include <span>
#include <string>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// Runs the program under the name that it was called by: as steinerfs, or as one of the helpers
// that mount(8), mkfs(8) and fsck(8) call, whose command lines it translates. Does not throw.
Exit run_as(std::string_view program_name, std::span<const std::string> words, Console& console);

}  // namespace steinerfs::tools
