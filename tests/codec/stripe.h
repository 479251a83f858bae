#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "codec/catalog.h"
#include "codec/gf.h"
#include "codec/kernels/kernel.h"
#include "codec/plan.h"
#include "layout/subsets.h"

namespace steinerfs::codec {

// Random data, encoded straight from the generator, to hold plans against.
class Stripe {
 public:
  explicit Stripe(const Code& code, std::size_t length = 300)
      : symbols_(code.symbol_count(), Row(length)) {
    std::minstd_rand random(1);
    Row data(length);
    for (std::size_t message = 0; message < code.message_symbols(); ++message) {
      for (std::uint8_t& byte : data) byte = static_cast<std::uint8_t>(random() >> 8);
      for (std::size_t index = 0; index < symbols_.size(); ++index) {
        gf::add_scaled(symbols_[index], data, code.row(symbol_at(index))[message]);
      }
    }
  }

  // Runs a plan on only what it reads, at odd addresses. True if all it solves comes out right and
  // it writes nowhere else.
  bool is_restored_by(const Plan& plan, const Kernel& kernel = best_kernel()) const {
    std::vector<Row> buffers(symbols_.size());
    std::vector<Row> expected(symbols_.size());
    std::vector<std::uint8_t*> pointers(symbols_.size());
    for (const bool is_read : {true, false}) {
      for (const Symbol symbol : is_read ? plan.reads() : plan.solved()) {
        const std::size_t index = index_of(symbol);
        const std::size_t margin = 1 + index % 7;
        buffers[index] = expected[index] = Row(symbols_[index].size() + 2 * margin, 0xa5);
        std::copy(symbols_[index].begin(), symbols_[index].end(), &expected[index][margin]);
        if (is_read) buffers[index] = expected[index];
        pointers[index] = &buffers[index][margin];
      }
    }
    plan.run(pointers, symbols_.front().size(), kernel);
    return buffers == expected;
  }

 private:
  std::vector<Row> symbols_;
};

inline Planner planner_for(std::string_view spec) {
  return Planner(std::make_shared<const Code>(make_code(spec)));
}

// The plan for all of the `wanted` nodes, with those of `also_lost` gone too.
inline std::shared_ptr<const Plan> plan_for_nodes(const Planner& planner, std::uint64_t wanted,
                                                  std::uint64_t also_lost = 0) {
  const Code& code = planner.code();
  std::vector<Symbol> symbols;
  std::vector<bool> available(code.symbol_count());
  for (std::size_t index = 0; index < available.size(); ++index) {
    const std::uint64_t node = layout::bit(code.node_of(symbol_at(index)));
    available[index] = (node & (wanted | also_lost)) == 0;
    if ((node & wanted) != 0) symbols.push_back(symbol_at(index));
  }
  return planner.plan(symbols, available);
}

}  // namespace steinerfs::codec
