#include "tools/cli/command_line.h"

#include "tools/cli/json.h"
#include "tools/cli/parse.h"
#include "tools/cli/text.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

std::string general_help() {
  std::vector<std::vector<std::string>> rows;
  for (const Verb& verb : all_verbs()) {
    rows.push_back({std::string(verb.name), std::string(verb.summary)});
  }
  return "Usage: steinerfs COMMAND [OPTION]... [OPERAND]...\n\n"
         "A filesystem that survives lost disks, and rebuilds them by reading little.\n\n"
         "Commands:\n" +
         table(rows, "ll", "  ") +
         "\nPOOL is the node directories in any order, a quoted glob of them, or the mount point.\n"
         "Exit status: 0 done, 1 corrected, 4 degraded or damaged, 8 failed, 16 wrong usage,\n"
         "32 cancelled. See 'steinerfs COMMAND --help', 'steinerfs --version' and steinerfs(8).\n";
}

std::string verb_help(const Verb& verb) {
  std::vector<std::vector<std::string>> rows;
  for (const Option& option : verb.options) {
    const std::string letter = option.letter != 0 ? fmt::format("-{},", option.letter) : "";
    rows.push_back(
        {fmt::format("{:3} --{} {}", letter, option.name, option.value), std::string(option.help)});
  }
  rows.push_back({"-h, --help", "Print this help"});
  return fmt::format("Usage: steinerfs {} [OPTION]...{}{}\n\n{}.\n\nOptions:\n{}", verb.name,
                     verb.operands.empty() ? "" : " ", verb.operands, verb.summary,
                     table(rows, "ll", "  "));
}

Exit dispatch(std::span<const std::string> words, Console& console) {
  if (words.empty()) throw UsageError("no command is given; see 'steinerfs --help'");
  const std::string& first = words[0];
  if (first == "--version" || first == "-V") {
    console.write("steinerfs " STEINERFS_VERSION "\n");
    return Exit::kDone;
  }
  if (first == "--help" || first == "-h" || first == "help") {
    console.write(words.size() > 1 ? verb_help(find_verb(words[1])) : general_help());
    return Exit::kDone;
  }
  const Verb& verb = find_verb(first);
  const Arguments arguments = parse_arguments(verb, words.subspan(1));
  if (arguments.has("help")) {
    console.write(verb_help(verb));
    return Exit::kDone;
  }
  return report_failure(console, arguments.has("json"),
                        [&] { return verb.run(arguments, console); });
}

Exit exit_for(const std::exception& failure) {
  if (dynamic_cast<const UsageError*>(&failure) != nullptr ||
      dynamic_cast<const std::invalid_argument*>(&failure) != nullptr) {
    return Exit::kUsage;
  }
  const auto* error = dynamic_cast<const Error*>(&failure);
  return error != nullptr && error->code() == ECANCELED ? Exit::kCancelled : Exit::kFailed;
}

}  // namespace

Exit run_command(std::span<const std::string> words, Console& console) {
  return report_failure(console, false, [&] { return dispatch(words, console); });
}

Exit report_failure(Console& console, bool json, const std::function<Exit()>& work) {
  try {
    return work();
  } catch (const std::exception& failure) {
    if (json) console.write(Json::object({{"error", failure.what()}}).dump());
    console.report(failure.what());
    return exit_for(failure);
  }
}

}  // namespace steinerfs::tools
