#pragma once

#include <cstddef>
#include <optional>

#include "layout/design.h"

namespace steinerfs::layout {

// The most groups that least_groups_met() takes.
inline constexpr std::size_t kMaxExpansionGroups = 256;

// The fewest groups that any `chosen` points, one or more, lie in. The problem is hard in general,
// so the search gives up, with nothing, after a fixed amount of work.
std::optional<std::size_t> least_groups_met(const Design& design, std::size_t chosen);

}  // namespace steinerfs::layout
