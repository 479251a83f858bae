#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace steinerfs::codec {

// A code's SPEC and its price, worked out from its design without building it.
struct Offer {
  std::string spec;
  std::size_t nodes;
  std::size_t message_symbols;
  std::size_t symbols_per_node;  // On the fullest node, which is what fills a pool of equal disks.
  std::size_t repair_reads;      // Symbols, for the node that takes most.

  double space() const;
  double repair() const;
};

// The layered codes over small designs on exactly `nodes` nodes, with at most `max_symbols` on a
// node, that survive `tolerance` losses; and Reed-Solomon. None repeats another's price.
std::vector<Offer> layered_offers(std::size_t nodes, std::size_t tolerance,
                                  std::size_t max_symbols);

}  // namespace steinerfs::codec
