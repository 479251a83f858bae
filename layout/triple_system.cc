#include "layout/triple_system.h"

#include <stdexcept>
#include <utility>

namespace steinerfs::layout {

// Three levels of m points over a commutative quasigroup that halves x + y: Bose's construction for
// odd m, and Skolem's, with one more point, for even m.
Design triple_system(std::size_t points) {
  if (points % 6 != 1 && points % 6 != 3) {
    throw std::invalid_argument("a Steiner triple system needs 1 or 3 points modulo 6");
  }
  const std::size_t m = points / 3;
  const auto at = [m](std::size_t x, std::size_t level) { return level % 3 * m + x; };
  const auto halve = [m](std::size_t sum) { return sum % m / 2 + sum % m % 2 * ((m + 1) / 2); };

  std::vector<Group> groups;
  for (std::size_t x = 0; x < m; ++x) {
    const bool idempotent = halve(2 * x) == x;
    if (idempotent) groups.push_back({at(x, 0), at(x, 1), at(x, 2)});
    for (std::size_t level = 0; level < 3; ++level) {
      if (!idempotent) groups.push_back({points - 1, at(x, level), at(halve(2 * x), level + 1)});
      for (std::size_t y = x + 1; y < m; ++y) {
        groups.push_back({at(x, level), at(y, level), at(halve(x + y), level + 1)});
      }
    }
  }
  return {points, std::move(groups)};
}

}  // namespace steinerfs::layout
