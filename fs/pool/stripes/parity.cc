#include "fs/pool/stripes/parity.h"

#include <cstring>

namespace steinerfs::pool {
namespace {

// One column of a window, as the code says it should be.
class ColumnCheck {
 public:
  explicit ColumnCheck(Window& window)
      : window_(window),
        code_(window.stripe().code()),
        planner_(window.stripe().scheme().planner()),
        encoder_(planner_.encoder()),
        scratch_(code_.symbol_count() * kBlockSize),
        expected_(code_.symbol_count()) {}

  // Whether the blocks read from all nodes but `left_out` agree; nothing if they are too few.
  std::optional<bool> agrees(std::uint32_t column, std::optional<std::size_t> left_out) {
    std::vector<bool> trusted(code_.symbol_count());
    for (std::size_t i = 0; i < trusted.size(); ++i) {
      const codec::Symbol symbol = codec::symbol_at(i);
      trusted[i] = window_.has_read(symbol, column) && code_.node_of(symbol) != left_out;
      expected_[i] = trusted[i] ? stored(symbol, column) : spare(symbol);
    }
    std::vector<codec::Symbol> unknown;
    for (std::size_t m = 0; m < code_.message_symbols(); ++m) {
      if (!trusted[codec::index_of(code_.data_symbol(m))]) unknown.push_back(code_.data_symbol(m));
    }
    if (!unknown.empty()) {
      const std::shared_ptr<const codec::Plan> decoder = planner_.plan(unknown, trusted);
      if (!decoder->complete()) return std::nullopt;
      decoder->run(expected_, kBlockSize);
    }
    for (const codec::Symbol symbol : encoder_->solved()) {
      expected_[codec::index_of(symbol)] = spare(symbol);
    }
    encoder_->run(expected_, kBlockSize);
    return std::ranges::none_of(encoder_->solved(), [&](codec::Symbol symbol) {
      return trusted[codec::index_of(symbol)] && differs(symbol, column);
    });
  }

  // After agrees() without one node. Returns how many of the blocks that were read it changed.
  std::uint64_t correct(std::uint32_t column) {
    std::uint64_t changed = 0;
    for (std::size_t i = 0; i < code_.symbol_count(); ++i) {
      const codec::Symbol symbol = codec::symbol_at(i);
      if (!window_.knows(symbol, column) || !differs(symbol, column)) continue;
      std::memcpy(stored(symbol, column), expected_[codec::index_of(symbol)], kBlockSize);
      changed += window_.has_read(symbol, column) ? 1 : 0;
    }
    return changed;
  }

 private:
  std::uint8_t* stored(codec::Symbol symbol, std::uint32_t column) {
    return window_.bytes(symbol).data() + std::size_t{column} * kBlockSize;
  }
  std::uint8_t* spare(codec::Symbol symbol) const {
    return scratch_.data() + codec::index_of(symbol) * kBlockSize;
  }
  bool differs(codec::Symbol symbol, std::uint32_t column) {
    return std::memcmp(stored(symbol, column), expected_[codec::index_of(symbol)], kBlockSize) != 0;
  }

  Window& window_;
  const codec::Code& code_;
  const codec::Planner& planner_;
  const std::shared_ptr<const codec::Plan> encoder_;
  const Buffer scratch_;
  std::vector<std::uint8_t*> expected_;
};

}  // namespace

Contradictions check_parity(Window& window) {
  Contradictions found;
  found.wrong_blocks.resize(window.stripe().width());
  ColumnCheck check(window);
  for (std::uint32_t column = 0; column < window.columns(); ++column) {
    if (check.agrees(column, std::nullopt).value_or(true)) continue;
    ++found.columns;
    std::vector<std::size_t> suspects;
    bool all_tried = true;
    for (std::size_t position = 0; position < window.stripe().width(); ++position) {
      const std::optional<bool> agrees = check.agrees(column, position);
      all_tried = all_tried && agrees.has_value();
      if (agrees.value_or(false)) suspects.push_back(position);
    }
    if (suspects.size() == 1 && all_tried) {
      check.agrees(column, suspects[0]);
      found.wrong_blocks[suspects[0]] += check.correct(column);
    } else {
      ++found.unexplained;
    }
  }
  return found;
}

}  // namespace steinerfs::pool
