#include "codec/survey.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "codec/catalog.h"
#include "codec/choice.h"
#include "codec/families/bounds.h"
#include "codec/repair.h"
#include "codec/require.h"

namespace steinerfs::codec {
namespace {

// Past this many symbols a node, a stripe is too large to recommend.
constexpr std::size_t kSurveyMaxSymbols = 16;
constexpr std::size_t kSurveyMaxGroup = 6;

std::vector<std::string> baseline_specs(std::size_t n, std::size_t k) {
  if (k == 1) return {fmt::format("mirror:n={}", n)};
  std::vector<std::string> specs{fmt::format("rs:n={},k={}", n, k)};
  if (k + 1 < n) specs.push_back(fmt::format("clay:n={},k={},d={}", n, k, n - 1));
  specs.push_back(fmt::format("steiner:n={},r=2{}", n, k + 2 == n ? "" : fmt::format(",k={}", k)));
  return specs;
}

std::vector<std::string> rival_specs(std::size_t n, std::size_t k) {
  std::vector<std::string> specs;
  for (Offer& offer : layered_offers(n, n - k, kSurveyMaxSymbols)) {
    specs.push_back(std::move(offer.spec));
  }
  specs.push_back(fmt::format("pm-msr:n={},k={},d={}", n, k, n - 1));
  specs.push_back(fmt::format("pm-mbr:n={},k={},d={}", n, k, n - 1));
  for (std::size_t size = 2; size <= kSurveyMaxGroup; ++size) {
    specs.push_back(fmt::format("mrd:n={},w={},k={}", n, size, k));
    specs.push_back(fmt::format("spread:n={},k={},d={},i={}", n, k, n - 1, size));
    specs.push_back(fmt::format("msr-design:n={},w={}", n, size));
  }
  return specs;
}

double traffic(const Figures& figures) { return figures.per_message_symbol(figures.repair_sent); }

// A code that needs more symbols a node has to be better in something to count as beating another.
bool beats(const Figures& a, const Figures& b) {
  return a.space() <= b.space() && traffic(a) <= traffic(b) &&
         (a.space() < b.space() || traffic(a) < traffic(b) ||
          a.symbols_per_node <= b.symbols_per_node);
}

}  // namespace

Figures figures_of(const Code& code, std::uint64_t unavailable_mask) {
  Figures figures{code.spec(), code.node_count(), code.tolerance(), code.message_symbols()};
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    figures.symbols_per_node = std::max(figures.symbols_per_node, code.symbols_on(node));
    const std::optional<Repair> repair = find_repair(code, node, unavailable_mask);
    if (!repair) continue;
    figures.repair_reads = std::max(figures.repair_reads, repair->symbols_read());
    figures.repair_sent = std::max(figures.repair_sent, repair->symbols_sent());
    figures.helpers = std::max(figures.helpers, repair->transfers.size());
    figures.uncoded = figures.uncoded && repair->uncoded();
  }
  return figures;
}

std::vector<Figures> survey(std::size_t nodes, std::size_t tolerance) {
  std::vector<Figures> listed{figures_of(default_code(nodes, tolerance))};
  for (const std::string& spec : baseline_specs(nodes, nodes - tolerance)) {
    if (spec == listed.front().spec) continue;
    if (const std::optional<Code> code = find_code(spec)) listed.push_back(figures_of(*code));
  }
  const auto always_listed = static_cast<std::ptrdiff_t>(listed.size());
  for (const std::string& spec : rival_specs(nodes, nodes - tolerance)) {
    const std::optional<Code> code = tolerance > 0 ? find_code(spec) : std::nullopt;
    if (!code || code->tolerance() < tolerance) continue;
    const Figures rival = figures_of(*code);
    const auto beats_rival = [&](const Figures& other) { return beats(other, rival); };
    const auto is_beaten = [&](const Figures& other) { return beats(rival, other); };
    if (rival.symbols_per_node > kSurveyMaxSymbols ||
        std::any_of(listed.begin(), listed.end(), beats_rival)) {
      continue;
    }
    listed.erase(std::remove_if(listed.begin() + always_listed, listed.end(), is_beaten),
                 listed.end());
    listed.push_back(rival);
  }
  std::stable_sort(listed.begin(), listed.end(), [](const Figures& a, const Figures& b) {
    return std::tuple(a.space(), traffic(b)) < std::tuple(b.space(), traffic(a));
  });
  return listed;
}

// With each helper sending 1, the bound bends wherever a node stores a whole number from n - k to
// d.
std::vector<TradeOff> cut_set_corners(std::size_t nodes, std::size_t tolerance) {
  require(tolerance >= 1 && tolerance < nodes, "there is no repair unless a loss is survived");
  const std::size_t d = nodes - 1;
  std::vector<TradeOff> corners;
  for (std::size_t alpha = tolerance; alpha <= d; ++alpha) {
    const double size = cut_set_file_size(nodes - tolerance, d, static_cast<double>(alpha), 1);
    corners.push_back({static_cast<double>(nodes * alpha) / size, static_cast<double>(d) / size});
  }
  return corners;
}

}  // namespace steinerfs::codec
