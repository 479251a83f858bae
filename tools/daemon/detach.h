#pragma once

#include <functional>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// Runs `daemon` in a child process, which keeps the terminal until it calls `ready`. Returns kDone
// then, or the child's status if it ends first. Call it before any thread or ring exists.
Exit run_detached(Console& console,
                  const std::function<Exit(const std::function<void()>& ready)>& daemon);

}  // namespace steinerfs::tools
