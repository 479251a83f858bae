#include "codec/repair.h"

#include <algorithm>
#include <utility>

#include "codec/solver.h"
#include "layout/subsets.h"

namespace steinerfs::codec {

std::size_t Repair::symbols_sent() const {
  std::size_t count = 0;
  for (const Transfer& transfer : transfers) count += transfer.sends.rows();
  return count;
}

std::size_t Repair::symbols_read() const {
  std::size_t count = 0;
  for (const Transfer& transfer : transfers) {
    const Matrix by_symbol = transfer.sends.transposed();
    for (std::size_t i = 0; i < by_symbol.rows(); ++i) {
      if (weight_of(by_symbol.row(i)) != 0) ++count;
    }
  }
  return count;
}

bool Repair::uncoded() const {
  for (const Transfer& transfer : transfers) {
    for (std::size_t r = 0; r < transfer.sends.rows(); ++r) {
      const auto row = transfer.sends.row(r);
      if (weight_of(row) != 1 || std::count(row.begin(), row.end(), 1) != 1) return false;
    }
  }
  return true;
}

std::optional<Repair> find_repair(const Code& code, std::size_t node,
                                  std::uint64_t unavailable_mask) {
  std::vector<bool> available(code.symbol_count());
  for (std::size_t index = 0; index < available.size(); ++index) {
    available[index] = (unavailable_mask & layout::bit(code.node_of(symbol_at(index)))) == 0;
  }
  Solution solution = solve(code, code.symbols_of(node), available);
  if (!solution.complete) return std::nullopt;
  return Repair{std::move(solution.transfers)};
}

}  // namespace steinerfs::codec
