#pragma once

#include <cstdint>
#include <string_view>

namespace steinerfs::codec {

// Throws std::invalid_argument with `condition`, such as "k must be less than n", unless it holds.
void require(bool holds, std::string_view condition);
// Throws std::invalid_argument past kMaxNodes, or past kMaxSymbols stored symbols in all.
void require_size(std::uint64_t nodes, std::uint64_t symbols);

}  // namespace steinerfs::codec
