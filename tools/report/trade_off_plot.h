#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "codec/survey.h"

namespace steinerfs::tools {

// An SVG of the codes' space and repair traffic, against the cut-set bound, the MSR and MBR points
// and the line of time-sharing between them. The code of the SPEC `chosen` is set apart.
std::string trade_off_plot(std::size_t nodes, std::size_t tolerance,
                           std::span<const codec::Figures> codes, std::string_view chosen);

}  // namespace steinerfs::tools
