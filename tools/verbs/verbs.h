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
Verb extract_verb();
Verb format_verb();
Verb fsck_verb();
Verb mount_verb();
Verb passwd_verb();
Verb plan_verb();
Verb repair_verb();
Verb reshape_verb();
Verb scrub_verb();
Verb status_verb();
Verb unmount_verb();

}  // namespace steinerfs::tools
