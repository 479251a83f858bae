#include "tools/access/code_choice.h"

#include <algorithm>

#include "codec/catalog.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {
namespace {

// A wider code has stripes too long to buffer and, at the same tolerance, is likelier to be hit
// past it. A larger pool spreads this one's segments over all its nodes.
constexpr std::size_t kWidestChoice = 32;
constexpr std::size_t kWidthInLargePools = 25;

std::vector<std::size_t> domain_numbers(const std::vector<std::string>& domains) {
  std::vector<std::string> names;
  std::vector<std::size_t> numbers;
  for (const std::string& domain : domains) {
    numbers.push_back(std::ranges::find(names, domain) - names.begin());
    if (numbers.back() == names.size()) names.push_back(domain);
  }
  return numbers;
}

}  // namespace

void check_code_options(const Arguments& arguments) {
  arguments.forbid_together(kTolerateOption.name, kCodeOption.name);
  arguments.forbid_together(kSpareOption.name, kCodeOption.name);
}

std::shared_ptr<const codec::Code> choose_code(const Arguments& arguments, std::size_t nodes,
                                               std::size_t usual_tolerance,
                                               const std::vector<std::string>& domains) {
  const std::size_t spare = arguments.number(kSpareOption.name).value_or(0);
  std::size_t width = nodes - std::min(nodes, spare);
  const std::size_t tolerance = arguments.number(kTolerateOption.name).value_or(usual_tolerance);
  if (width <= tolerance) {
    throw UsageError("too few nodes: surviving {} with {} spare takes at least {}, not {}",
                     counted(tolerance, "lost node"), spare, tolerance + 1 + spare, nodes);
  }
  if (width > kWidestChoice && tolerance < kWidthInLargePools) width = kWidthInLargePools;
  return std::make_shared<codec::Code>(codec::default_code(
      width, tolerance, width == nodes ? domain_numbers(domains) : std::vector<std::size_t>()));
}

}  // namespace steinerfs::tools
