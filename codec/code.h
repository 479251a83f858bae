#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "codec/blueprint.h"
#include "codec/matrix.h"

namespace steinerfs::codec {

inline constexpr std::size_t kMaxNodes = 64;
inline constexpr std::size_t kMaxSymbols = 2048;
inline constexpr std::size_t kMaxRecipes = 8192;
inline constexpr std::size_t kMaxSpecBytes = 4096;

// A stored symbol of a stripe. Symbols are numbered node by node.
enum class Symbol : std::uint32_t {};

constexpr std::size_t index_of(Symbol symbol) { return static_cast<std::size_t>(symbol); }
constexpr Symbol symbol_at(std::size_t index) { return static_cast<Symbol>(index); }

// A systematic linear code over GF(2^8), its symbols' places on the nodes, and the ways to repair
// them. Immutable. Errors are std::invalid_argument with a one-line message.
class Code {
 public:
  // Changes the basis so that the message is stored as it is, spread evenly over the nodes. The
  // blueprint's promises are not checked here: make_code() does that.
  Code(std::string spec, const Blueprint& blueprint);

  const std::string& spec() const { return spec_; }
  std::size_t node_count() const { return domains_.size(); }
  std::size_t message_symbols() const { return data_symbols_.size(); }
  std::size_t symbol_count() const { return nodes_.size(); }
  // Any this many nodes may be lost.
  std::size_t tolerance() const { return tolerance_; }

  // At least 1. Nodes may hold different counts.
  std::size_t symbols_on(std::size_t node) const { return starts_[node + 1] - starts_[node]; }
  Symbol first_symbol(std::size_t node) const { return symbol_at(starts_[node]); }
  std::vector<Symbol> symbols_of(std::size_t node) const;
  std::size_t node_of(Symbol symbol) const { return nodes_[index_of(symbol)]; }
  // The stored symbol that is this message symbol as it is.
  Symbol data_symbol(std::size_t message_index) const { return data_symbols_[message_index]; }
  // By Symbol: whether it is one of those.
  std::vector<bool> data_flags() const;
  // The code's own failure domain, if it has any; else the node itself.
  std::size_t domain_of(std::size_t node) const { return domains_[node]; }

  // Whether the other nodes determine the whole message, by rank.
  bool survives(std::uint64_t lost_nodes_mask) const;

  // A stored symbol as a combination of the message symbols.
  std::span<const std::uint8_t> row(Symbol symbol) const {
    return generator_.row(index_of(symbol));
  }
  const std::vector<std::vector<Symbol>>& groups() const { return groups_; }
  const std::vector<Recipe>& recipes() const { return recipes_; }
  std::vector<Symbol> rebuilt_by(const Recipe& recipe) const;

  // The frozen disk format of docs/format-code.md. It holds all of the above, so no family is
  // needed to read or repair a pool.
  std::vector<std::uint8_t> serialize() const;
  // Bounded in time and memory on any bytes.
  static Code deserialize(std::span<const std::uint8_t> bytes);

  bool operator==(const Code&) const = default;

 private:
  Code() = default;
  void place_symbols(std::span<const std::size_t> symbols_per_node);
  void check_structure() const;

  std::string spec_;
  std::size_t tolerance_ = 0;
  std::vector<std::size_t> starts_;   // By node, and one past the last.
  std::vector<std::size_t> domains_;  // By node.
  std::vector<std::size_t> nodes_;    // By symbol.
  std::vector<Symbol> data_symbols_;
  Matrix generator_;
  std::vector<std::vector<Symbol>> groups_;
  std::vector<Recipe> recipes_;
};

}  // namespace steinerfs::codec
