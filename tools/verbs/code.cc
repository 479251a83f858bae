#include <charconv>

#include "codec/catalog.h"
#include "layout/subsets.h"
#include "tools/report/code_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

std::uint64_t mask_of_without(const Arguments& arguments, std::size_t nodes) {
  std::uint64_t mask = 0;
  for (const std::string& item : arguments.list("without")) {
    std::size_t node = 0;
    const auto [end, error] = std::from_chars(item.data(), item.data() + item.size(), node);
    if (error != std::errc{} || end != item.data() + item.size() || node >= nodes) {
      throw UsageError("--without: '{}' is not a node of this code; give numbers from 0 to {}",
                       item, nodes - 1);
    }
    mask |= layout::bit(node);
  }
  return mask;
}

Exit run_code(const Arguments& arguments, Console& console) {
  const codec::DescribedCode described = codec::describe_code(arguments.operands[0]);
  const std::uint64_t without = mask_of_without(arguments, described.code.node_count());
  console.write(arguments.has("json") ? code_json(described, without).dump()
                                      : code_text(described, without));
  return Exit::kDone;
}

}  // namespace

Verb code_verb() {
  return {
      .name = "code",
      .summary = "Show one code: its figures, its placement and each repair",
      .operands = "SPEC",
      .min_operands = 1,
      .max_operands = 1,
      .options = {kJsonOption, {"without", "I,J,...", "Nodes that cannot help, counted from 0"}},
      .run = run_code};
}

}  // namespace steinerfs::tools
