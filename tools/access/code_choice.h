#pragma once

#include <memory>
#include <string>
#include <vector>

#include "codec/code.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {

inline constexpr Option kTolerateOption{"tolerate", "F",
                                        "Choose a code that survives F lost nodes"};
inline constexpr Option kCodeOption{"code", "SPEC", "Use this code; see 'steinerfs plan'"};
inline constexpr Option kSpareOption{"spare", "N",
                                     "Choose a code N nodes narrower than the pool, to heal into"};

// Throws UsageError where the three options above contradict each other.
void check_code_options(const Arguments& arguments);

// The code that --tolerate and --spare ask for. `domains` has a name for each node, or none.
std::shared_ptr<const codec::Code> choose_code(const Arguments& arguments, std::size_t nodes,
                                               std::size_t usual_tolerance,
                                               const std::vector<std::string>& domains);

}  // namespace steinerfs::tools
