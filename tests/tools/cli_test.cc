#include <gmock/gmock.h>

#include "tests/tools/command.h"
#include "tools/cli/json.h"
#include "tools/cli/parse.h"

namespace steinerfs::tools {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Arguments parse_sample(const std::vector<std::string>& words) {
  const Verb verb{.name = "sample",
                  .operands = "PATH...",
                  .min_operands = 1,
                  .max_operands = 3,
                  .options = {kJsonOption, {"size", "SIZE", ""}, {"add", "NODE", "", 'a', true}}};
  return parse_arguments(verb, words);
}

TEST(Parse, OptionsStandAnywhereAndTakeOneValue) {
  const Arguments arguments = parse_sample({"--add", "x", "p", "--json", "-a", "[y,z]", "q"});
  EXPECT_THAT(arguments.operands, ElementsAre("p", "q"));
  EXPECT_THAT(arguments.texts("add"), ElementsAre("x", "[y,z]"));
  EXPECT_TRUE(arguments.has("json"));
}

TEST(Parse, OperandsKeepEveryByte) {
  EXPECT_THAT(parse_sample({"[a,b]", "\xff \"\n", "--", "--json"}).operands,
              ElementsAre("[a,b]", "\xff \"\n", "--json"));
}

TEST(Parse, RefusesWhatTheVerbDoesNotTake) {
  EXPECT_THROW(parse_sample({}), UsageError);
  EXPECT_THROW(parse_sample({"a", "b", "c", "d"}), UsageError);
  EXPECT_THROW(parse_sample({"a", "--nope"}), UsageError);
  EXPECT_THROW(parse_sample({"a", "--size"}), UsageError);
  EXPECT_THROW(parse_sample({"a", "--size=1", "--size=2"}), UsageError);
}

TEST(Arguments, ReadsSizesAndTimes) {
  const auto with = [](const std::string& value) { return Arguments{.options = {{"x", {value}}}}; };
  EXPECT_EQ(with("4096").size("x"), 4096U);
  EXPECT_EQ(with("64M").size("x"), 64U << 20);
  EXPECT_EQ(with("1.5 GiB").size("x"), 3U << 29);
  EXPECT_EQ(with("15m").duration("x"), std::chrono::seconds(900));
  for (const char* bad : {"", "-1", "nan", "1e3", "12Q", "99999999999999999999999T"}) {
    EXPECT_THROW(with(bad).size("x"), UsageError) << bad;
    EXPECT_THROW(with(bad).duration("x"), UsageError) << bad;
    EXPECT_THROW(with(bad).number("x"), UsageError) << bad;
  }
}

TEST(Text, KeepsTerminalsIntact) {
  EXPECT_EQ(printable("caf\xc3\xa9 \x1b[2J\n\xff\xc2\x9b"),
            "caf\xc3\xa9 \\x1b[2J\\x0a\\xff\\xc2\\x9b");
  EXPECT_FALSE(is_utf8("\xc0\xaf"));
  EXPECT_FALSE(is_utf8("\xed\xa0\x80"));
  EXPECT_EQ(shell_word("/srv/d1"), "/srv/d1");
  EXPECT_EQ(shell_word("it's"), "'it'\\''s'");
  EXPECT_EQ(shell_word("a\\'\n"), "$'a\\\\\\'\\x0a'");
}

TEST(Json, GivesTheExactBytesOfAPathThatIsNotUtf8) {
  const std::string text = Json::object({{"path", "\"\n\xff"}}).dump();
  EXPECT_THAT(text, HasSubstr(R"("path": "\"\n\ufffd")"));
  EXPECT_THAT(text, HasSubstr(R"("path_hex": "220aff")"));
}

TEST(CommandLine, AnUnknownCommandIsOneLineOfWrongUsage) {
  const Outcome outcome = command({"frob\nnicate"});
  EXPECT_EQ(outcome.exit, Exit::kUsage);
  EXPECT_EQ(outcome.err, "'frob\\x0anicate' is not a command; see 'steinerfs --help'\n");
  EXPECT_EQ(outcome.out, "");
}

}  // namespace
}  // namespace steinerfs::tools
