#include "tools/report/code_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "codec/repair.h"
#include "codec/row_space.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

bool has_own_domains(const codec::Code& code) {
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    if (code.domain_of(node) != node) return true;
  }
  return false;
}

// By symbol: its role and its group's number. Where a group has fewer data symbols than its rank,
// the long code supplies the difference.
std::vector<std::string> symbol_labels(const codec::Code& code) {
  const std::vector<bool> is_data = code.data_flags();
  std::vector<std::string> labels(code.symbol_count());
  for (std::size_t index = 0; index < labels.size(); ++index)
    labels[index] += is_data[index] ? 'D' : 'P';
  for (std::size_t number = 1; number <= code.groups().size(); ++number) {
    codec::RowSpace known(code.message_symbols());
    for (const codec::Symbol symbol : code.groups()[number - 1]) {
      if (is_data[index_of(symbol)]) known.add(code.row(symbol));
    }
    for (const codec::Symbol symbol : code.groups()[number - 1]) {
      if (known.add(code.row(symbol))) labels[index_of(symbol)].front() = 'L';
      labels[index_of(symbol)] += std::to_string(number);
    }
  }
  return labels;
}

std::string parameters_text(const codec::Code& code, const codec::Figures& figures) {
  const auto fraction = [&](std::size_t symbols) {
    return fmt::format("{}/{} = {:.3f}", symbols, code.message_symbols(),
                       figures.per_message_symbol(symbols));
  };
  TextRows rows{
      {"Nodes", fmt::format("{}, of which any {} may be lost", figures.nodes, figures.tolerance)},
      {"Stripe", fmt::format("{} stored as {}, at most {} on a node",
                             counted(code.message_symbols(), "data symbol"), code.symbol_count(),
                             figures.symbols_per_node)},
      {"Space", fraction(figures.nodes * figures.symbols_per_node) + " per byte of data"}};
  if (figures.helpers != 0) {
    rows.push_back({"Repair reads", fraction(figures.repair_reads) + " per byte of data"});
    rows.push_back(
        {"Repair sends", fmt::format("{} from {}, {}", fraction(figures.repair_sent),
                                     counted(figures.helpers, "helper"),
                                     figures.uncoded ? "as stored" : "which must compute it")});
  }
  return table(rows, "ll", "  ");
}

// Tian et al., table II.
std::string placement_text(const codec::Code& code, const std::vector<std::string>& labels,
                           std::size_t symbols_per_node) {
  TextRows rows(symbols_per_node + 2, std::vector<std::string>(code.node_count() + 1));
  rows[0][0] = "Node";
  rows[1][0] = "Domain";
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    rows[0][node + 1] = std::to_string(node);
    rows[1][node + 1] = std::to_string(code.domain_of(node));
    for (std::size_t i = 0; i < code.symbols_on(node); ++i) {
      rows[i + 2][node + 1] = labels[index_of(code.first_symbol(node)) + i];
    }
  }
  if (!has_own_domains(code)) rows.erase(rows.begin() + 1);
  return fmt::format("\nPlacement (D data, P parity{})\n{}",
                     code.groups().empty() ? "" : ", L long parity; the number is the group",
                     table(rows, std::string(code.node_count() + 1, 'l'), "  "));
}

std::string transfer_text(const codec::Code& code, const std::vector<std::string>& labels,
                          const codec::Transfer& transfer) {
  constexpr std::size_t kMostNamed = 4;
  const codec::Repair alone{{transfer}};
  if (!alone.uncoded()) {
    return fmt::format("{}:{} of {}", transfer.helper, alone.symbols_sent(), alone.symbols_read());
  }
  if (code.groups().empty() || alone.symbols_sent() > kMostNamed) {
    return fmt::format("{}:{}", transfer.helper, alone.symbols_sent());
  }
  std::vector<std::string> names;
  for (std::size_t r = 0; r < transfer.sends.rows(); ++r) {
    const auto row = transfer.sends.row(r);
    const auto position = std::find(row.begin(), row.end(), 1) - row.begin();
    names.push_back(labels[index_of(code.first_symbol(transfer.helper)) + position]);
  }
  return fmt::format("{}:{}", transfer.helper, joined(names, ","));
}

std::string repairs_text(const codec::Code& code, const std::vector<std::string>& labels,
                         std::uint64_t without_mask) {
  TextRows rows{{"Node", "Reads", "Sends", "Helper:what it sends"}};
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    const std::optional<codec::Repair> repair = codec::find_repair(code, node, without_mask);
    if (!repair) {
      rows.push_back({std::to_string(node), "-", "-", "cannot be rebuilt"});
      continue;
    }
    std::vector<std::string> helpers;
    for (const auto& transfer : repair->transfers)
      helpers.push_back(transfer_text(code, labels, transfer));
    rows.push_back({std::to_string(node), std::to_string(repair->symbols_read()),
                    std::to_string(repair->symbols_sent()), joined(helpers, "  ")});
  }
  return "\nRepairs, in symbols a stripe\n" + table(rows, "rrrl", "  ");
}

std::string bounds_text(const std::vector<codec::Bound>& bounds) {
  if (bounds.empty()) return "";
  TextRows rows{{"Quantity", "This code", "Bound", "Distance", "From"}};
  for (const auto& [quantity, value, bound, source] : bounds) {
    rows.push_back({quantity, fmt::format("{:.5g}", value), fmt::format("{:.5g}", bound),
                    fmt::format("{:.5g}", std::round(std::abs(bound - value) * 1e4) / 1e4),
                    source});
  }
  return "\nBounds\n" + table(rows, "lrrrl", "  ");
}

Json repair_json(const std::optional<codec::Repair>& repair) {
  Json helpers = Json::object();
  if (!repair) return helpers;
  for (const auto& [helper, sends] : repair->transfers) {
    Json rows = Json::array();
    for (std::size_t r = 0; r < sends.rows(); ++r) rows.push(hex(sends.row(r)));
    helpers.set(std::to_string(helper), std::move(rows));
  }
  return helpers;
}

}  // namespace

Json figures_json(const codec::Figures& figures) {
  return Json::object({{"spec", figures.spec},
                       {"nodes", figures.nodes},
                       {"tolerates", figures.tolerance},
                       {"message_symbols", figures.message_symbols},
                       {"symbols_per_node", figures.symbols_per_node},
                       {"space", figures.space()},
                       {"repair_reads", figures.per_message_symbol(figures.repair_reads)},
                       {"repair_sent", figures.per_message_symbol(figures.repair_sent)},
                       {"helpers", figures.helpers},
                       {"uncoded", figures.uncoded}});
}

Json code_json(const codec::DescribedCode& described, std::uint64_t without_mask) {
  const codec::Code& code = described.code;
  Json domains = Json::array();
  Json generator = Json::array();
  Json repairs = Json::array();
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    Json rows = Json::array();
    for (const codec::Symbol symbol : code.symbols_of(node)) rows.push(hex(code.row(symbol)));
    domains.push(code.domain_of(node));
    generator.push(std::move(rows));
    repairs.push(repair_json(codec::find_repair(code, node, without_mask)));
  }
  Json bounds = Json::array();
  for (const auto& [quantity, value, bound, source] : described.bounds) {
    bounds.push(Json::object(
        {{"quantity", quantity}, {"value", value}, {"bound", bound}, {"source", source}}));
  }
  Json report = figures_json(codec::figures_of(code, without_mask));
  report.set("domains", std::move(domains));
  report.set("bounds", std::move(bounds));
  report.set("generator", std::move(generator));
  report.set("repairs", std::move(repairs));
  return report;
}

std::string code_text(const codec::DescribedCode& described, std::uint64_t without_mask) {
  const codec::Code& code = described.code;
  const codec::Figures figures = codec::figures_of(code, without_mask);
  const std::vector<std::string> labels = symbol_labels(code);
  return printable(code.spec()) + "\n" + parameters_text(code, figures) +
         placement_text(code, labels, figures.symbols_per_node) +
         repairs_text(code, labels, without_mask) + bounds_text(described.bounds);
}

}  // namespace steinerfs::tools
