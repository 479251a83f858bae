#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "codec/code.h"

namespace steinerfs::codec {

// A code's price. Counts are symbols a stripe, each for the node where it is worst.
struct Figures {
  std::string spec;
  std::size_t nodes = 0;
  std::size_t tolerance = 0;
  std::size_t message_symbols = 0;
  std::size_t symbols_per_node = 0;
  // These are 0 if no node can be rebuilt.
  std::size_t repair_reads = 0;
  std::size_t repair_sent = 0;
  std::size_t helpers = 0;
  bool uncoded = true;

  double per_message_symbol(std::size_t symbols) const {
    return static_cast<double>(symbols) / static_cast<double>(message_symbols);
  }
  // Bytes of equal disks for each byte of data.
  double space() const { return per_message_symbol(nodes * symbols_per_node); }
};

// With the nodes of `unavailable_mask` unable to help in a repair.
Figures figures_of(const Code& code, std::uint64_t unavailable_mask = 0);

// The codes worth comparing for so many nodes and losses, by ascending space: the default, the
// baselines, and those of the other families that no code beats in both space and repair traffic.
std::vector<Figures> survey(std::size_t nodes, std::size_t tolerance);

// A point of the trade-off, in bytes for each byte of data.
struct TradeOff {
  double space;
  double repair;
};

// The corners of the cut-set bound (Tian et al., eq. 11) when all other nodes help, from the
// minimum-storage point to the minimum-bandwidth point. Needs 1 <= tolerance < nodes.
std::vector<TradeOff> cut_set_corners(std::size_t nodes, std::size_t tolerance);

}  // namespace steinerfs::codec
