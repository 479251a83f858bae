#include "fs/pool/stripes/encode.h"

#include "fs/pool/stripes/shard_head.h"

namespace steinerfs::pool {
namespace {

// Whole message symbols are windows on `data`; all others share one new buffer.
Buffers lay_out_symbols(const Stripe& stripe, const Buffer& data) {
  const codec::Code& code = stripe.code();
  const std::size_t symbol_size = stripe.symbol_size();
  const std::size_t whole = data.size() / symbol_size;
  const Buffer rest((code.symbol_count() - whole) * symbol_size);
  const ByteView tail = data.span().subspan(whole * symbol_size);
  std::fill(std::ranges::copy(tail, rest.data()).out,
            rest.data() + (code.message_symbols() - whole) * symbol_size, 0);

  Buffers symbols(code.symbol_count());
  std::size_t taken = 0;
  const auto next = [&] { return rest.slice(taken++ * symbol_size, symbol_size); };
  for (std::size_t m = 0; m < code.message_symbols(); ++m) {
    symbols[codec::index_of(code.data_symbol(m))] =
        m < whole ? data.slice(m * symbol_size, symbol_size) : next();
  }
  for (Buffer& symbol : symbols) {
    if (symbol.empty()) symbol = next();
  }
  return symbols;
}

}  // namespace

std::vector<Buffers> encode_stripe(const PoolId& pool, SegmentId segment, const Stripe& stripe,
                                   const Buffer& data) {
  // Each pass takes about this much, so that the checksums find it in the cache.
  constexpr std::size_t kPassSize = 512 * kKiB;
  const codec::Code& code = stripe.code();
  const Buffers symbols = lay_out_symbols(stripe, data);
  std::vector<ShardHead> heads;
  heads.reserve(stripe.width());
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    heads.emplace_back(pool, stripe, position);
  }

  const std::shared_ptr<const codec::Plan> encoder = stripe.scheme().planner().encoder();
  const auto step = static_cast<std::uint32_t>(divide_up(kPassSize, symbols.size() * kBlockSize));
  std::vector<std::uint8_t*> pointers(symbols.size());
  for (std::uint32_t column = 0; column < stripe.blocks(); column += step) {
    const std::size_t length = std::min(step, stripe.blocks() - column) * std::size_t{kBlockSize};
    for (std::size_t i = 0; i < symbols.size(); ++i) {
      pointers[i] = symbols[i].data() + column * std::size_t{kBlockSize};
    }
    encoder->run(pointers, length);
    for (std::size_t i = 0; i < symbols.size(); ++i) {
      const codec::Symbol symbol = codec::symbol_at(i);
      heads[code.node_of(symbol)].record(symbol, column, {pointers[i], length});
    }
  }

  std::vector<Buffers> shards(stripe.width());
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    shards[position].push_back(heads[position].seal(segment));
    for (const codec::Symbol symbol : stripe.scheme().symbols_at(position)) {
      shards[position].push_back(symbols[codec::index_of(symbol)]);
    }
  }
  return shards;
}

}  // namespace steinerfs::pool
