#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "codec/blueprint.h"
#include "codec/matrix.h"

namespace steinerfs::codec {

// Builds a code out of smaller ones, each with a part of the message to itself, on shared nodes.
// The parts keep their groups and recipes, and the whole has the least of their tolerances.
class Assembly {
 public:
  explicit Assembly(std::size_t node_count);

  // Puts node i of `part` on nodes[i]; these are distinct. Every recipe of `part` is for a group.
  // Throws std::invalid_argument past the size limit.
  void add(const Blueprint& part, std::span<const std::size_t> nodes);
  // The same, on consecutive nodes.
  void add_at(const Blueprint& part, std::size_t first_node);

  // The parts' message symbols follow each other in the order of add().
  Blueprint finish() const;

 private:
  struct Rows {
    std::size_t node;
    std::size_t first_column;
    Matrix elements;
  };

  Blueprint whole_;  // All but the generator.
  std::vector<Rows> rows_;
  std::vector<std::size_t> stored_;  // By node.
  std::size_t symbol_count_ = 0;
  std::size_t message_symbols_ = 0;
};

std::size_t symbol_count(const Blueprint& blueprint);
std::size_t message_symbols(const Blueprint& blueprint);

// The domains of nodes that come in runs of `nodes_a_domain`.
std::vector<std::size_t> consecutive_domains(std::size_t node_count, std::size_t nodes_a_domain);

}  // namespace steinerfs::codec
