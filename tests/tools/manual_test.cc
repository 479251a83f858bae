#include <gmock/gmock.h>

#include <set>

#include "tests/tools/command.h"
#include "tests/tools/scratch.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

using testing::HasSubstr;

// The NAME of each PREFIX--NAME in `text`.
std::set<std::string> options_in(const std::string& text, const std::string& prefix) {
  std::set<std::string> names;
  const std::string mark = prefix + "--";
  for (auto at = text.find(mark); at != std::string::npos; at = text.find(mark, at + 1)) {
    const auto start = at + mark.size();
    const auto end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-", start);
    if (end > start) names.insert(text.substr(start, end - start));
  }
  return names;
}

// The sections under "## VERB".
std::map<std::string, std::string> manual_sections() {
  std::map<std::string, std::string> sections;
  std::string verb;
  for (const std::string& line : split(contents_of(MANUAL_FOLDER "/steinerfs.8.scd"), '\n')) {
    if (line.starts_with('#')) verb = line.starts_with("## ") ? split(line, ' ')[1] : "";
    if (!verb.empty()) sections[verb] += line + "\n";
  }
  return sections;
}

TEST(Manual, HasExactlyTheCommandsAndOptionsOfHelp) {
  auto sections = manual_sections();
  EXPECT_EQ(sections.size(), all_verbs().size());
  for (const Verb& verb : all_verbs()) {
    const std::string name(verb.name);
    EXPECT_THAT(command({"--help"}).out, HasSubstr("\n  " + name + " "));
    const Outcome help = command({name, "--help"});
    EXPECT_EQ(help.exit, Exit::kDone);
    auto options = options_in(help.out, " ");
    options.erase("help");
    EXPECT_EQ(options, options_in(sections[name], "*")) << name;
  }
}

TEST(Manual, OfTheMountHelperHasEveryOptionWithAValue) {
  const std::string page = contents_of(MANUAL_FOLDER "/mount.steinerfs.8.scd");
  for (const Option& option : find_verb("mount").options) {
    if (option.value.empty() || option.name == "options") continue;
    EXPECT_THAT(page, HasSubstr(fmt::format("*{}*=_{}_", option.name, option.value)));
  }
}

}  // namespace
}  // namespace steinerfs::tools
