#include "layout/quadrangle.h"

#include <array>
#include <set>
#include <stdexcept>
#include <vector>

namespace steinerfs::layout {

Design generalized_quadrangle(std::size_t q) {
  if (q != 2 && q != 3) throw std::invalid_argument("a quadrangle's order q must be 2 or 3");

  // The points of PG(3, q): the vectors whose leading digit is 1.
  std::vector<std::array<std::size_t, 4>> points;
  for (std::size_t leading = 1; leading <= q * q * q; leading *= q) {
    for (std::size_t v = leading; v < 2 * leading; ++v) {
      points.push_back({v % q, v / q % q, v / (q * q) % q, v / (q * q * q)});
    }
  }
  const auto collinear = [&](std::size_t a, std::size_t b) {
    const auto& x = points[a];
    const auto& y = points[b];
    return (x[0] * y[1] + x[2] * y[3]) % q == (x[1] * y[0] + x[3] * y[2]) % q;
  };

  // With no triangles, the line through two points is all that is collinear with both.
  std::set<Group> lines;
  for (std::size_t a = 0; a < points.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (!collinear(a, b)) continue;
      Group line;
      for (std::size_t c = 0; c < points.size(); ++c) {
        if (collinear(a, c) && collinear(b, c)) line.push_back(c);
      }
      lines.insert(line);
    }
  }
  return {points.size(), {lines.begin(), lines.end()}};
}

}  // namespace steinerfs::layout
