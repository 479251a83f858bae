#include <gmock/gmock.h>
#include <sys/sysmacros.h>

#include "tests/tools/scratch.h"
#include "tools/host/mount_table.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"
#include "tools/host/process.h"

namespace steinerfs::tools {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using Host = ScratchTest;

TEST_F(Host, PathsBecomeAbsoluteByTheirSpelling) {
  EXPECT_EQ(absolute_path("./d0//", "/a/b"), "/a/b/d0");
  EXPECT_EQ(absolute_path("../../../x", "/a/b"), "/x");
  EXPECT_EQ(absolute_path("link/../x", "/"), "/link/../x");
  EXPECT_EQ(absolute_path("//", "/a"), "/");
  EXPECT_THROW(absolute_path("", "/a"), UsageError);
  EXPECT_TRUE(is_within("/a/b", "/a"));
  EXPECT_FALSE(is_within("/ab", "/a"));
}

TEST_F(Host, GlobsExpandUnlessTheyNameSomething) {
  for (const char* name : {"[w]/d1/tank/f", "[w]/d2/f", "[w]/d3", "[w]/e1/f", "[w]/e[1]/f"}) {
    put(name, "");
  }
  const std::string here = at("[w]");
  EXPECT_THAT(expand_globs({"d*/tank"}, here), ElementsAre(here + "/d1/tank"));
  EXPECT_THAT(expand_globs({"d*/tank"}, here, Matches::kPossible),
              ElementsAre(here + "/d1/tank", here + "/d2/tank"));
  EXPECT_THAT(expand_globs({"{d2,e1}"}, here), ElementsAre(here + "/d2", here + "/e1"));
  EXPECT_THAT(expand_globs({"e[1]", "z*"}, here), ElementsAre(here + "/e[1]", here + "/z*"));
}

TEST_F(Host, TheMountOnTopCounts) {
  const std::string table =
      "30 1 0:51 / /a\\040b rw shared:3 - fuse.steinerfs d* rw,user_id=1000,group_id=5\n"
      "31 1 0:52 / /c rw - fuse.steinerfs d* rw,user_id=0\n"
      "32 31 0:53 / /c rw - tmpfs none rw\n";
  const auto entry = find_mount_in(table, "/a b");
  ASSERT_TRUE(entry);
  EXPECT_EQ(entry->device, makedev(0, 51));
  EXPECT_EQ(entry->user, 1000U);
  EXPECT_FALSE(find_mount_in(table, "/c"));
  EXPECT_FALSE(find_mount_in(table, "/a"));
}

std::string decoded(const std::string& bytes) {
  return std::string(text_of(decode_passphrase(bytes_of(bytes)).view()));
}

TEST_F(Host, APassphraseIsTheSameHoweverItWasSaved) {
  const std::string plain = "a \xc3\xa9\xf0\x9f\x94\x91";
  const std::string little = "a\0 \0\xe9\0\x3d\xd8\x11\xdd\r\0\n\0"s;
  const std::string big = "\0a\0 \0\xe9\xd8\x3d\xdd\x11\0\n"s;
  for (const std::string& saved : {plain, plain + "\n", plain + "\r\n\r\n", "\xef\xbb\xbf" + plain,
                                   little, big, "\xff\xfe" + little, "\xfe\xff" + big}) {
    EXPECT_EQ(decoded(saved), plain) << testing::PrintToString(saved);
  }
  EXPECT_EQ(decoded("two\r\nlines\r\n"), "two\nlines");
  EXPECT_EQ(decoded(" spaces count "), " spaces count ");
  EXPECT_EQ(decoded("\xff\xfe\x01\xd8"), "\xff\xfe\x01\xd8");
}

TEST_F(Host, APassphraseFileMustHoldOne) {
  for (const std::string& path : {put("empty", "\n"), at("absent"), root_, "/dev/zero"s}) {
    const Arguments arguments{.options = {{"passphrase-file", {path}}}};
    EXPECT_THROW(read_passphrase_file(arguments, kPassphraseOption), Error) << path;
  }
}

TEST_F(Host, AProgramGetsItsEnvironmentAndABoundedTime) {
  const ProgramResult failed =
      run_program({.words = {"sh", "-c", "echo \"$X\" >&2; exit 3"}, .environment = {"X=a b"}});
  EXPECT_FALSE(failed.succeeded);
  EXPECT_EQ(failed.message, "a b");
  EXPECT_TRUE(run_program({.words = {"true"}}).succeeded);
  EXPECT_FALSE(run_program({.words = {"sleep", "600"}, .give_up = [] { return true; }}).succeeded);
}

}  // namespace
}  // namespace steinerfs::tools
