#pragma once

#include <span>
#include <string>

#include "tools/cli/verb.h"

namespace steinerfs::tools {

// The words after the verb, checked against its options and operands. Throws UsageError. With
// --help among them nothing is checked, and the result has the option "help".
Arguments parse_arguments(const Verb& verb, std::span<const std::string> words);

}  // namespace steinerfs::tools
