#pragma once

#include <functional>

#include "fs/pool/stripes/stripe.h"

namespace steinerfs::pool {

// What is known of a run of columns of one stripe, and what is wanted of them. It decides what to
// read and computes the rest; it does no I/O. Each column may have bad blocks of its own.
class Window {
 public:
  Window(Stripe stripe, std::uint32_t first_column, std::uint32_t columns);

  const Stripe& stripe() const { return stripe_; }
  std::uint32_t first_column() const { return first_column_; }
  std::uint32_t columns() const { return columns_; }
  std::size_t symbol_bytes() const { return std::size_t{columns_} * kBlockSize; }

  void want(codec::Symbol symbol) { state(symbol).wanted = true; }
  void want_data();
  void want_shard(std::size_t position);
  bool complete() const;

  // Columns count from the window's first.
  bool knows(codec::Symbol symbol, std::uint32_t column) const;
  bool knows(codec::Symbol symbol) const { return state(symbol).known_count == columns_; }
  // Known because it was read, rather than computed.
  bool has_read(codec::Symbol symbol, std::uint32_t column) const;
  // Allocated on first use; only known columns hold anything.
  const Buffer& bytes(codec::Symbol symbol);
  void set_bytes(codec::Symbol symbol, Buffer bytes);
  void set_known(codec::Symbol symbol, std::uint32_t column, bool known);
  // Calls `visit(symbol, column, offset in the segment)` for each data block that is not known.
  void for_each_unknown_data(
      const std::function<void(codec::Symbol, std::uint32_t, std::uint32_t)>& visit) const;
  // What lies past the end of the segment is zeros, which may settle what the nodes cannot.
  void fill_padding();

  // The wanted symbols that are `readable` and not known.
  std::vector<codec::Symbol> direct_reads(const std::vector<bool>& readable) const;

  struct Needs {
    std::vector<codec::Symbol> reads;  // ascending
    bool enough = true;                // for all that is wanted
  };
  // The next reads, among the `readable` symbols, if those all turn out well.
  Needs needs(const std::vector<bool>& readable) const;
  // Computes the wanted blocks that known ones determine, with the plans that needs() counted on.
  void solve(const std::vector<bool>& readable);
  // What the helper at `position` need not have sent, had it done its own arithmetic.
  std::uint64_t bytes_spared(std::size_t position) const {
    return spared_.empty() ? 0 : spared_[position];
  }

 private:
  struct SymbolState {
    Buffer bytes;
    std::vector<bool> known;
    std::vector<bool> computed;  // empty if none is
    std::uint32_t known_count = 0;
    bool wanted = false;
  };

  SymbolState& state(codec::Symbol symbol) { return symbols_[codec::index_of(symbol)]; }
  const SymbolState& state(codec::Symbol symbol) const { return symbols_[codec::index_of(symbol)]; }
  // The end of the run of columns in which the same symbols are known as in `column`.
  std::uint32_t end_of_run(std::uint32_t column) const;
  // For the wanted symbols of a column that are neither known nor readable; null if none.
  std::shared_ptr<const codec::Plan> plan_for(std::uint32_t column,
                                              const std::vector<bool>& readable) const;
  void run(const codec::Plan& plan, std::uint32_t begin, std::uint32_t end);

  Stripe stripe_;
  std::uint32_t first_column_;
  std::uint32_t columns_;
  std::vector<SymbolState> symbols_;
  std::vector<std::uint64_t> spared_;
};

}  // namespace steinerfs::pool
