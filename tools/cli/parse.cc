#include "tools/cli/parse.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

namespace steinerfs::tools {
namespace {

void declare_option(CLI::App& parser, const Option& option) {
  std::string names = fmt::format("--{}", option.name);
  if (option.letter != 0) names += fmt::format(",-{}", option.letter);
  if (option.value.empty()) {
    parser.add_flag(names)->disable_flag_override();
  } else {
    parser.add_option(names)->expected(1)->allow_extra_args(false)->take_all();
  }
}

}  // namespace

Arguments parse_arguments(const Verb& verb, std::span<const std::string> words) {
  Arguments arguments{.verb = std::string(verb.name)};
  const auto options_end = std::ranges::find(words, "--");

  // Operands are taken as extras, because CLI11 would split a positional such as "[a,b]".
  CLI::App parser;
  parser.allow_extras();
  for (const Option& option : verb.options) declare_option(parser, option);
  try {
    parser.parse(std::vector<std::string>(std::make_reverse_iterator(options_end), words.rend()));
  } catch (const CLI::CallForHelp&) {
    arguments.options["help"] = {""};
    return arguments;
  } catch (const CLI::ParseError& error) {
    throw UsageError("{}; see 'steinerfs {} --help'", error.what(), verb.name);
  }

  for (const Option& option : verb.options) {
    const auto& values = parser.get_option(fmt::format("--{}", option.name))->results();
    if (values.empty()) continue;
    if (!option.value.empty() && !option.repeats && values.size() > 1) {
      throw UsageError("--{} is given twice; give it once", option.name);
    }
    arguments.options[std::string(option.name)] =
        option.value.empty() ? std::vector<std::string>(1) : values;
  }

  arguments.operands = parser.remaining();
  for (const std::string& word : arguments.operands) {
    if (word.starts_with('-')) {
      throw UsageError("{0} has no option {1}; see 'steinerfs {0} --help'", verb.name, word);
    }
  }
  if (options_end != words.end()) {
    arguments.operands.insert(arguments.operands.end(), options_end + 1, words.end());
  }
  if (arguments.operands.size() < verb.min_operands) {
    throw UsageError("{0} needs {1}; see 'steinerfs {0} --help'", verb.name, verb.operands);
  }
  if (arguments.operands.size() > verb.max_operands) {
    throw UsageError("{0} does not take '{1}'; see 'steinerfs {0} --help'", verb.name,
                     arguments.operands[verb.max_operands]);
  }
  return arguments;
}

}  // namespace steinerfs::tools
