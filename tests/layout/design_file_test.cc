#include "layout/design_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "layout/catalog.h"

namespace steinerfs::layout {
namespace {

constexpr std::string_view kFano = "1 2 3\n1 4 5\n1 6 7\n2 4 6\n2 5 7\n3 4 7\n3 5 6\n";

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

std::string complaint_about(std::string_view bytes, std::size_t t = 2) {
  try {
    DesignFile("my.txt", bytes).require_balanced(t);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

TEST(DesignFile, ReadsTheSameInEverySpelling) {
  const std::string plain(kFano);
  const std::string commented =
      "# Fano\n\n{\n {1, 2, 3},\n (1,4,5) // two\n[1 6 7]\n2 4 6 # 9\n2 5 7\n3 4 7\n3 5 6\n}";
  for (const std::string& bytes : std::vector<std::string>{
           plain, "\xef\xbb\xbf" + plain, "\xff\xfe" + utf16(plain, false),
           "\xfe\xff" + utf16(plain, true), utf16(plain, false), utf16(plain, true),
           "0 1 2\r\n0 3 4\r\n0 5 6\r\n1 3 5\r\n1 4 6\r\n2 3 6\r\n2 4 5",
           "1\t2\t3\r1;4;5;\r1,6,7\r\"2\",\"4\",\"6\"\r2 5 7\r3 4 7\r6 5 3\r,,\r", commented}) {
    const DesignFile file("my.txt", bytes);
    EXPECT_EQ(file.design().groups(), make_design({2, 7, 3, 1}).groups()) << bytes;
    EXPECT_EQ(file.require_balanced(2), 1);
  }
}

TEST(DesignFile, NamesTheLineOrThePair) {
  using testing::HasSubstr;
  const std::string plain(kFano);
  EXPECT_THAT(complaint_about("1 2 3\r\n\r\n1 4 x\r\n"), HasSubstr("my.txt: line 3: 'x'"));
  EXPECT_THAT(complaint_about("1 2 3\n1 -4 5\n"), HasSubstr("line 2: '-4'"));
  EXPECT_THAT(complaint_about("1 2 3\n1 4 4\n"), HasSubstr("line 2: node 4 is there twice"));
  EXPECT_THAT(complaint_about("1 2 3\n2\n"), HasSubstr("line 2: a group needs"));
  EXPECT_THAT(complaint_about(plain + "1 2 55\n"), HasSubstr("line 8 has node 55, but node 8"));
  EXPECT_THAT(complaint_about(plain.substr(0, 36)), HasSubstr("no group covers the pair {3, 5}"));
  EXPECT_THAT(complaint_about(plain + "1 2 3\n"),
              HasSubstr("{1, 2} is in 2 of the groups (line 1, line 8)"));
  EXPECT_THAT(complaint_about(plain, 3), HasSubstr("no group covers the set {1, 2, 4}"));
  EXPECT_THAT(complaint_about("# nothing\n"), HasSubstr("holds no groups"));
}

TEST(DesignFile, RefusesWhatIsNoFile) {
  EXPECT_THROW(DesignFile{testing::TempDir()}, std::invalid_argument);
  EXPECT_THROW(DesignFile(testing::TempDir() + "absent/design"), std::invalid_argument);
  EXPECT_THROW(DesignFile("/dev/zero"), std::invalid_argument);
}

}  // namespace
}  // namespace steinerfs::layout
