#include "codec/require.h"

#include <fmt/core.h>

#include <stdexcept>
#include <string>

#include "codec/code.h"

namespace steinerfs::codec {

void require(bool holds, std::string_view condition) {
  if (!holds) throw std::invalid_argument(std::string(condition));
}

void require_size(std::uint64_t nodes, std::uint64_t symbols) {
  if (nodes > kMaxNodes) {
    throw std::invalid_argument(fmt::format("{} nodes are past the limit of {}", nodes, kMaxNodes));
  }
  if (symbols > kMaxSymbols) {
    throw std::invalid_argument(
        fmt::format("it needs more than the limit of {} symbols a stripe", kMaxSymbols));
  }
}

}  // namespace steinerfs::codec
