#include "fs/pool/stripes/window.h"

namespace steinerfs::pool {

Window::Window(Stripe stripe, std::uint32_t first_column, std::uint32_t columns)
    : stripe_(std::move(stripe)),
      first_column_(first_column),
      columns_(columns),
      symbols_(stripe_.code().symbol_count()) {}

void Window::want_data() {
  const codec::Code& code = stripe_.code();
  for (std::size_t m = 0; m < code.message_symbols(); ++m) want(code.data_symbol(m));
}

void Window::want_shard(std::size_t position) {
  for (const codec::Symbol symbol : stripe_.scheme().symbols_at(position)) want(symbol);
}

bool Window::complete() const {
  return std::ranges::all_of(symbols_, [this](const SymbolState& symbol) {
    return !symbol.wanted || symbol.known_count == columns_;
  });
}

bool Window::knows(codec::Symbol symbol, std::uint32_t column) const {
  return state(symbol).known_count > 0 && state(symbol).known[column];
}

bool Window::has_read(codec::Symbol symbol, std::uint32_t column) const {
  return knows(symbol, column) &&
         (state(symbol).computed.empty() || !state(symbol).computed[column]);
}

const Buffer& Window::bytes(codec::Symbol symbol) {
  if (state(symbol).bytes.empty()) set_bytes(symbol, Buffer(symbol_bytes()));
  return state(symbol).bytes;
}

void Window::set_bytes(codec::Symbol symbol, Buffer bytes) {
  state(symbol) = {std::move(bytes), std::vector<bool>(columns_), {}, 0, state(symbol).wanted};
}

void Window::set_known(codec::Symbol symbol, std::uint32_t column, bool known) {
  if (knows(symbol, column) == known) return;
  state(symbol).known[column] = known;
  state(symbol).known_count += known ? 1 : -1;
}

void Window::for_each_unknown_data(
    const std::function<void(codec::Symbol, std::uint32_t, std::uint32_t)>& visit) const {
  for (std::uint32_t m = 0; m < stripe_.code().message_symbols(); ++m) {
    const codec::Symbol symbol = stripe_.code().data_symbol(m);
    for (std::uint32_t column = 0; column < columns_ && !knows(symbol); ++column) {
      if (knows(symbol, column)) continue;
      visit(symbol, column, m * stripe_.symbol_size() + (first_column_ + column) * kBlockSize);
    }
  }
}

void Window::fill_padding() {
  for_each_unknown_data([this](codec::Symbol symbol, std::uint32_t column, std::uint32_t offset) {
    if (offset < stripe_.size) return;
    std::fill_n(bytes(symbol).data() + column * std::size_t{kBlockSize}, kBlockSize, 0);
    set_known(symbol, column, true);
  });
}

std::uint32_t Window::end_of_run(std::uint32_t column) const {
  std::uint32_t end = columns_;
  for (const SymbolState& symbol : symbols_) {
    if (symbol.known_count == 0 || symbol.known_count == columns_) continue;
    const auto begin = symbol.known.begin();
    end = static_cast<std::uint32_t>(std::find(begin + column, begin + end, !symbol.known[column]) -
                                     begin);
  }
  return end;
}

std::shared_ptr<const codec::Plan> Window::plan_for(std::uint32_t column,
                                                    const std::vector<bool>& readable) const {
  std::vector<bool> available = readable;
  std::vector<codec::Symbol> unknown;
  for (std::size_t i = 0; i < symbols_.size(); ++i) {
    if (knows(codec::symbol_at(i), column)) available[i] = true;
    if (symbols_[i].wanted && !available[i]) unknown.push_back(codec::symbol_at(i));
  }
  return unknown.empty() ? nullptr : stripe_.scheme().planner().plan(unknown, available);
}

std::vector<codec::Symbol> Window::direct_reads(const std::vector<bool>& readable) const {
  std::vector<codec::Symbol> reads;
  for (std::size_t i = 0; i < symbols_.size(); ++i) {
    const codec::Symbol symbol = codec::symbol_at(i);
    if (symbols_[i].wanted && readable[i] && !knows(symbol)) reads.push_back(symbol);
  }
  return reads;
}

Window::Needs Window::needs(const std::vector<bool>& readable) const {
  Needs needs{direct_reads(readable)};
  for (std::uint32_t column = 0; column < columns_; column = end_of_run(column)) {
    const std::shared_ptr<const codec::Plan> plan = plan_for(column, readable);
    if (!plan) continue;
    needs.enough = needs.enough && plan->complete();
    for (const codec::Symbol symbol : plan->reads()) {
      if (!knows(symbol, column)) needs.reads.push_back(symbol);
    }
  }
  std::ranges::sort(needs.reads);
  needs.reads.erase(std::ranges::unique(needs.reads).begin(), needs.reads.end());
  return needs;
}

void Window::solve(const std::vector<bool>& readable) {
  for (std::uint32_t column = 0; column < columns_;) {
    const std::uint32_t end = end_of_run(column);
    const std::shared_ptr<const codec::Plan> plan = plan_for(column, readable);
    const auto known = [&](codec::Symbol symbol) { return knows(symbol, column); };
    if (plan && std::ranges::all_of(plan->reads(), known)) run(*plan, column, end);
    column = end;
  }
}

void Window::run(const codec::Plan& plan, std::uint32_t begin, std::uint32_t end) {
  const std::size_t length = std::size_t{end - begin} * kBlockSize;
  std::vector<std::uint8_t*> pointers(symbols_.size());
  for (const std::span<const codec::Symbol> used : {plan.reads(), plan.solved()}) {
    for (const codec::Symbol symbol : used) {
      pointers[codec::index_of(symbol)] = bytes(symbol).data() + std::size_t{begin} * kBlockSize;
    }
  }
  plan.run(pointers, length);
  for (const codec::Symbol symbol : plan.solved()) {
    state(symbol).computed.resize(columns_);
    for (std::uint32_t column = begin; column < end; ++column) {
      set_known(symbol, column, true);
      state(symbol).computed[column] = true;
    }
  }

  spared_.resize(stripe_.width());
  std::vector<std::size_t> reads(stripe_.width());
  for (const codec::Symbol symbol : plan.reads()) ++reads[stripe_.code().node_of(symbol)];
  for (std::size_t position = 0; position < reads.size(); ++position) {
    spared_[position] +=
        (reads[position] - std::min(reads[position], plan.symbols_sent(position))) * length;
  }
}

}  // namespace steinerfs::pool
