#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "codec/blueprint.h"
#include "codec/code.h"

namespace steinerfs::codec {

// What the helpers hand over to rebuild one node.
struct Repair {
  std::vector<Transfer> transfers;  // Ascending by helper; none is empty.

  std::size_t symbols_sent() const;
  std::size_t symbols_read() const;
  // Whether every helper sends stored symbols as they are.
  bool uncoded() const;
};

// The repair that a Planner makes of `node` when the nodes of `unavailable_mask` cannot help, or
// nothing if the rest do not determine it.
std::optional<Repair> find_repair(const Code& code, std::size_t node,
                                  std::uint64_t unavailable_mask = 0);

}  // namespace steinerfs::codec
