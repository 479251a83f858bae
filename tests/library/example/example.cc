// Encodes a stripe over nine nodes, loses one, and rebuilds it.

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <memory>
#include <random>
#include <vector>

#include "codec/catalog.h"
#include "codec/plan.h"

int main() {
  using namespace steinerfs::codec;
  constexpr std::size_t kSymbolBytes = 4096;
  constexpr std::size_t kLostNode = 3;

  const auto code = std::make_shared<const Code>(make_code("steiner:n=9,r=3"));
  const Planner planner(code);
  std::vector<std::uint8_t> stripe(code->symbol_count() * kSymbolBytes);
  std::vector<std::uint8_t*> symbols(code->symbol_count());
  for (std::size_t i = 0; i < symbols.size(); ++i) symbols[i] = &stripe[i * kSymbolBytes];

  std::minstd_rand random(1);
  for (std::size_t i = 0; i < code->message_symbols(); ++i) {
    std::generate_n(symbols[index_of(code->data_symbol(i))], kSymbolBytes,
                    [&] { return static_cast<std::uint8_t>(random()); });
  }
  planner.encoder()->run(symbols, kSymbolBytes);
  const std::vector<std::uint8_t> original = stripe;

  const std::vector<Symbol> lost = code->symbols_of(kLostNode);
  std::vector<bool> available(code->symbol_count(), true);
  for (const Symbol symbol : lost) {
    available[index_of(symbol)] = false;
    std::fill_n(symbols[index_of(symbol)], kSymbolBytes, 0);
  }
  const auto repair = planner.plan(lost, available);
  repair->run(symbols, kSymbolBytes);
  if (!repair->complete() || stripe != original) return 1;

  std::cout << "rebuilt " << lost.size() << " symbols by reading " << repair->reads().size()
            << ", in a stripe that holds " << code->message_symbols() << "\n";
}
