#pragma once

#include <cstdint>
#include <string>

#include "codec/catalog.h"
#include "codec/survey.h"
#include "tools/cli/json.h"

// A code, for people and for scripts. The nodes of `without_mask` help in no repair.
namespace steinerfs::tools {

Json figures_json(const codec::Figures& figures);
// Enough for anyone to check the code with their own arithmetic.
Json code_json(const codec::DescribedCode& described, std::uint64_t without_mask);
std::string code_text(const codec::DescribedCode& described, std::uint64_t without_mask);

}  // namespace steinerfs::tools
