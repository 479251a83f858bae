#include "fs/pool/stripes/stripe.h"

#include <bit>
#include <charconv>

#include "fs/pool/records/node_records.h"
#include "fs/pool/stripes/shard_head.h"

namespace steinerfs::pool {

Scheme::Scheme(CodeId id, std::shared_ptr<const codec::Code> shared_code)
    : id_(id), planner_(std::move(shared_code)), stored_form_(code().serialize()) {
  for (std::size_t i = 0; i < code().symbol_count(); ++i) symbols_.push_back(codec::symbol_at(i));
  for (std::size_t position = 0; position < width(); ++position) {
    if (code().symbols_on(position) > most_symbols()) fullest_ = position;
  }
}

std::span<const codec::Symbol> Scheme::symbols_at(std::size_t position) const {
  return std::span(symbols_).subspan(codec::index_of(code().first_symbol(position)),
                                     code().symbols_on(position));
}

bool Scheme::survives(std::uint64_t lost_positions) const {
  constexpr std::size_t kMostRemembered = 1 << 14;
  if (static_cast<std::size_t>(std::popcount(lost_positions)) <= code().tolerance()) return true;
  const std::lock_guard lock(mutex_);
  if (const auto known = survivals_.find(lost_positions); known != survivals_.end()) {
    return known->second;
  }
  if (survivals_.size() >= kMostRemembered) survivals_.clear();
  return survivals_[lost_positions] = code().survives(lost_positions);
}

std::uint32_t Scheme::symbol_size(std::uint32_t size) const {
  return static_cast<std::uint32_t>(
      round_up(divide_up(size, code().message_symbols()), kBlockSize));
}

std::uint64_t Scheme::head_size(std::uint32_t size, std::size_t position) const {
  return ShardHead::size_for(code().symbols_on(position) * (symbol_size(size) / kBlockSize));
}

std::uint64_t Scheme::shard_size(std::uint32_t size, std::size_t position) const {
  return head_size(size, position) + code().symbols_on(position) * symbol_size(size);
}

std::uint64_t Scheme::stripe_size(std::uint32_t size) const {
  std::uint64_t total = 0;
  for (std::size_t position = 0; position < width(); ++position)
    total += shard_size(size, position);
  return total;
}

std::string ShardPlace::name() const {
  return fmt::format("{}/{:013x}/{:016x}.{}", kShardsFolder, number(stripe) >> 12, number(stripe),
                     position);
}

std::optional<ShardPlace> ShardPlace::parse(NodeId node, std::string_view file) {
  constexpr std::size_t kDigits = 16;
  if (file.size() < kDigits + 2) return std::nullopt;
  std::uint64_t stripe = 0;
  std::uint32_t position = 0;
  std::from_chars(file.data(), file.data() + file.size(), stripe, 16);
  std::from_chars(&file[kDigits + 1], file.data() + file.size(), position);
  const ShardPlace place{node, StripeId{stripe}, position};
  if (!place.name().ends_with(fmt::format("/{}", file))) return std::nullopt;
  return place;
}

std::optional<std::size_t> Stripe::position_of(NodeId node) const {
  const auto found = std::ranges::find(layout->nodes, node);
  if (found == layout->nodes.end()) return std::nullopt;
  return found - layout->nodes.begin();
}

std::size_t Stripe::block_index(codec::Symbol symbol, std::uint32_t column) const {
  const codec::Symbol first = code().first_symbol(code().node_of(symbol));
  return (codec::index_of(symbol) - codec::index_of(first)) * blocks() + column;
}

}  // namespace steinerfs::pool
