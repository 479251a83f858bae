#pragma once

#include <functional>
#include <span>
#include <string>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// Runs `steinerfs WORDS...`. Does not throw.
Exit run_command(std::span<const std::string> words, Console& console);

// Runs `work`, and turns what it throws into one line on the console and an exit status. With
// `json`, standard output also gets {"error": that line}.
Exit report_failure(Console& console, bool json, const std::function<Exit()>& work);

}  // namespace steinerfs::tools
