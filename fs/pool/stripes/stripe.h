#pragma once

// A segment on the disks. Its bytes are cut into the code's message symbols, in order, and each
// node of the layout keeps one shard:
//
//   shard:  | head: envelope, a checksum for each block | symbol | symbol | ... |
//   symbol: | block | block | ... |      Blocks at one index in every symbol form a column.

#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "codec/plan.h"
#include "fs/pool/records/envelope.h"
#include "fs/pool/records/segment_entry.h"

namespace steinerfs::pool {

constexpr std::uint64_t bit(std::size_t position) { return std::uint64_t{1} << position; }

// A code as a pool uses it. Thread-safe.
class Scheme {
 public:
  Scheme(CodeId id, std::shared_ptr<const codec::Code> code);

  CodeId id() const { return id_; }
  const codec::Code& code() const { return planner_.code(); }
  const codec::Planner& planner() const { return planner_; }
  const Bytes& stored_form() const { return stored_form_; }
  std::size_t width() const { return code().node_count(); }
  std::span<const codec::Symbol> symbols_at(std::size_t position) const;
  bool survives(std::uint64_t lost_positions) const;

  // For a segment of `size` bytes.
  std::uint32_t symbol_size(std::uint32_t size) const;
  std::uint64_t head_size(std::uint32_t size, std::size_t position) const;
  std::uint64_t shard_size(std::uint32_t size, std::size_t position) const;
  std::uint64_t largest_shard(std::uint32_t size) const { return shard_size(size, fullest_); }
  std::uint64_t stripe_size(std::uint32_t size) const;
  std::size_t most_symbols() const { return code().symbols_on(fullest_); }

 private:
  const CodeId id_;
  const codec::Planner planner_;
  const Bytes stored_form_;
  std::vector<codec::Symbol> symbols_;
  std::size_t fullest_ = 0;

  mutable std::mutex mutex_;
  mutable std::unordered_map<std::uint64_t, bool> survivals_;
};

struct Layout {
  std::shared_ptr<const Scheme> scheme;
  std::vector<NodeId> nodes;  // by position
};

// Where one shard is kept.
struct ShardPlace {
  NodeId node{};
  StripeId stripe{};
  std::uint32_t position = 0;

  auto operator<=>(const ShardPlace&) const = default;
  std::string name() const;
  // From the last part of name().
  static std::optional<ShardPlace> parse(NodeId node, std::string_view file);
};

struct Stripe {
  StripeId id{};
  std::shared_ptr<const Layout> layout;
  std::uint64_t missing = 0;  // positions whose node never got its shard, or lost it
  std::uint32_t size = 0;     // of the segment

  const Scheme& scheme() const { return *layout->scheme; }
  const codec::Code& code() const { return scheme().code(); }
  std::size_t width() const { return layout->nodes.size(); }
  NodeId node(std::size_t position) const { return layout->nodes[position]; }
  std::optional<std::size_t> position_of(NodeId node) const;
  bool lacks(std::size_t position) const { return (missing & bit(position)) != 0; }
  ShardPlace place(std::size_t position) const {
    return {node(position), id, static_cast<std::uint32_t>(position)};
  }

  std::uint32_t symbol_size() const { return scheme().symbol_size(size); }
  std::uint32_t blocks() const { return symbol_size() / kBlockSize; }
  std::uint64_t head_size(std::size_t position) const { return scheme().head_size(size, position); }
  std::uint64_t shard_size(std::size_t position) const {
    return scheme().shard_size(size, position);
  }
  // The index of a block among those of its shard.
  std::size_t block_index(codec::Symbol symbol, std::uint32_t column) const;
};

}  // namespace steinerfs::pool
