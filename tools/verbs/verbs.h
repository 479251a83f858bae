#pragma once

#include <span>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// In the order of --help.
std::span<const Verb> all_verbs();
// Throws UsageError.
const Verb& find_verb(std::string_view name);

// Each is in the file of its name.
Verb code_verb();
Verb plan_verb();

}  // namespace steinerfs::tools
