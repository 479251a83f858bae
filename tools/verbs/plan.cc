#include <cerrno>
#include <fstream>

#include "codec/catalog.h"
#include "codec/survey.h"
#include "tools/cli/text.h"
#include "tools/report/code_report.h"
#include "tools/report/trade_off_plot.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

struct Comparison {
  std::size_t nodes;
  std::size_t tolerance;
  std::string chosen;  // The SPEC that `format` takes.
  std::vector<codec::Figures> codes;
};

std::string comparison_text(const Comparison& comparison) {
  std::vector<std::vector<std::string>> rows{
      {"", "Code", "Space", "Repair reads", "Repair sends", "Helpers", "Symbols a node"}};
  std::string width_note;
  for (const codec::Figures& code : comparison.codes) {
    const auto per_byte = [&](std::size_t symbols) {
      return code.helpers == 0 ? "-" : fmt::format("{:.3f}", code.per_message_symbol(symbols));
    };
    rows.push_back({code.spec == comparison.chosen ? "*" : "", code.spec,
                    fmt::format("{:.3f}", code.space()), per_byte(code.repair_reads),
                    per_byte(code.repair_sent), std::to_string(code.helpers),
                    std::to_string(code.symbols_per_node)});
    if (code.nodes != comparison.nodes) {
      width_note = fmt::format(" Each of its stripes lies on {} of the nodes.", code.nodes);
    }
  }
  return fmt::format(
      "Codes for {}, of which any {} may be lost. Space and repair are per byte of data.\n\n{}\n"
      "* is what 'steinerfs format' takes.{} For another, give it --code SPEC.\n",
      counted(comparison.nodes, "node"), comparison.tolerance, table(rows, "llrrrrr"), width_note);
}

Json comparison_json(const Comparison& comparison) {
  Json codes = Json::array();
  for (const codec::Figures& code : comparison.codes) {
    codes.push(figures_json(code).set("default", code.spec == comparison.chosen));
  }
  return Json::object({{"nodes", comparison.nodes},
                       {"tolerates", comparison.tolerance},
                       {"default", comparison.chosen},
                       {"codes", codes}});
}

void write_plot(const std::string& path, const Comparison& comparison) {
  if (comparison.tolerance == 0) {
    throw UsageError("--svg: with no loss survived there is no repair to draw; raise --tolerate");
  }
  const std::string picture =
      trade_off_plot(comparison.nodes, comparison.tolerance, comparison.codes, comparison.chosen);
  std::ofstream file(path, std::ios::binary);
  if (!(file << picture << std::flush)) throw system_error(errno, path);
}

Exit run_plan(const Arguments& arguments, Console& console) {
  const std::optional<std::size_t> nodes = arguments.number("nodes");
  if (!nodes) throw UsageError("plan needs the number of disks, as in --nodes 9");
  const std::size_t tolerance =
      arguments.number("tolerate").value_or(codec::default_tolerance(*nodes));
  const Comparison comparison{*nodes, tolerance, codec::default_code(*nodes, tolerance).spec(),
                              codec::survey(*nodes, tolerance)};
  if (const std::optional<std::string> path = arguments.text("svg")) write_plot(*path, comparison);
  console.write(arguments.has("json") ? comparison_json(comparison).dump()
                                      : comparison_text(comparison));
  return Exit::kDone;
}

}  // namespace

Verb plan_verb() {
  return {.name = "plan",
          .summary = "Compare the codes that fit a number of disks",
          .options = {{"nodes", "N", "The number of disks"},
                      {"tolerate", "F", "Losses to survive (default 2; 1 under four nodes)"},
                      kJsonOption,
                      {"svg", "FILE", "Draw the codes against the cut-set bound"}},
          .run = run_plan};
}

}  // namespace steinerfs::tools
