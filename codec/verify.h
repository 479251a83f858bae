#pragma once

#include <cstdint>
#include <optional>

#include "codec/blueprint.h"
#include "codec/code.h"

namespace steinerfs::codec {

// Throws std::invalid_argument if find_fatal_loss() would have too many losses to try.
void require_checkable(const Blueprint& blueprint);

// A mask of nodes whose loss the blueprint promises to survive and the code does not, by rank.
std::optional<std::uint64_t> find_fatal_loss(const Code& code, const Blueprint& blueprint);

// Whether every repair recipe determines its node.
bool recipes_hold(const Code& code);

}  // namespace steinerfs::codec
