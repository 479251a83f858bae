// `steinerfs code` and `steinerfs plan`.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "codec/matrix.h"
#include "tests/tools/command.h"

namespace steinerfs::tools {
namespace {

using testing::HasSubstr;

codec::Matrix matrix_of_hex(const nlohmann::json& rows) {
  codec::Matrix matrix;
  for (const auto& item : rows) {
    const auto digits = item.get<std::string>();
    codec::Row row;
    for (std::size_t at = 0; at < digits.size(); at += 2) {
      row.push_back(static_cast<std::uint8_t>(std::stoi(digits.substr(at, 2), nullptr, 16)));
    }
    matrix.append_row(row);
  }
  return matrix;
}

std::string scratch_path(std::string_view name) {
  return fmt::format("{}{}-{}", testing::TempDir(), ::getpid(), name);
}

TEST(CodeVerb, JsonIsEnoughToCheckEachRepair) {
  struct Case {
    const char* spec;
    std::size_t symbols_sent;
  };
  for (const auto [spec, symbols_sent] :
       {Case{"layered:n=8,k=5,d=6,r=4,lambda=1", 14}, Case{"pm-msr:n=8,k=3,d=4", 4}}) {
    const auto json =
        nlohmann::json::parse(command({"code", spec, "--json", "--without", "7"}).out);
    ASSERT_EQ(json["repairs"].size(), 8);
    for (std::size_t node = 0; node < 8; ++node) {
      codec::Matrix received;
      for (const auto& [helper, rows] : json["repairs"][node].items()) {
        EXPECT_TRUE(helper != "7" && helper != std::to_string(node));
        received.append_rows(matrix_of_hex(rows) *
                             matrix_of_hex(json["generator"][std::stoul(helper)]));
      }
      EXPECT_EQ(received.rows(), symbols_sent);
      EXPECT_EQ(received.columns(), json["message_symbols"]);
      const std::size_t rank = received.rank();
      received.append_rows(matrix_of_hex(json["generator"][node]));
      EXPECT_EQ(received.rank(), rank);
    }
  }
}

TEST(CodeVerb, ARepairThatCannotBeMadeIsEmpty) {
  const auto json =
      nlohmann::json::parse(command({"code", "rs:n=4,k=3", "--json", "--without=0"}).out);
  EXPECT_EQ(json["repairs"][0].size(), 3);
  EXPECT_EQ(json["repairs"][1], nlohmann::json::object());
  EXPECT_THAT(command({"code", "rs:n=4,k=3", "--without=0"}).out, HasSubstr("cannot be rebuilt"));
}

TEST(CodeVerb, ShowsPlacementAndBounds) {
  const Outcome outcome = command({"code", "steiner:n=9,r=3"});
  EXPECT_EQ(outcome.exit, Exit::kDone);
  EXPECT_THAT(outcome.out, testing::ContainsRegex("P3 +D1 +D1 +P1 +D2 +D2 +P2 +D3 +D3"));
  EXPECT_THAT(outcome.out, testing::ContainsRegex("message symbols +23 +25 +2 +cut-set"));
}

TEST(CodeVerb, TakesADesignFile) {
  const std::string path = scratch_path("fano, \"mine\".txt");
  std::ofstream(path) << "1 2 3\n1 4 5\n1 6 7\n2 4 6\n2 5 7\n3 4 7\n3 5 6\n";
  const auto mine =
      nlohmann::json::parse(command({"code", "layered:file=" + path + ",k=5", "--json"}).out);
  const auto built_in = nlohmann::json::parse(command({"code", "steiner:n=7,r=3", "--json"}).out);
  EXPECT_EQ(mine["generator"], built_in["generator"]);

  std::ofstream(path) << "1 2 3\n1 4 5\n";
  EXPECT_THAT(command({"code", "layered:file=" + path}).err, HasSubstr("the pair {2, 4}"));
  EXPECT_EQ(std::remove(path.c_str()), 0);
}

TEST(CodeVerb, WrongUsage) {
  EXPECT_EQ(command({"code", "steiner:n=8,r=3"}).exit, Exit::kUsage);
  EXPECT_EQ(command({"code", "steiner:n=9,r=3", "--without", "9"}).exit, Exit::kUsage);
  EXPECT_EQ(command({"code", "steiner:n=9,r=3", "--without", "1,x"}).exit, Exit::kUsage);
}

TEST(PlanVerb, MarksTheDefaultAmongTheBaselines) {
  const auto json = nlohmann::json::parse(command({"plan", "--nodes", "9", "--json"}).out);
  std::map<std::string, double> reads;
  for (const auto& code : json["codes"]) {
    reads[code["spec"]] = code["repair_reads"];
    EXPECT_EQ(code["default"], code["spec"] == "steiner:n=9,r=3");
  }
  EXPECT_DOUBLE_EQ(reads["rs:n=9,k=7"], 1);
  EXPECT_DOUBLE_EQ(reads["clay:n=9,k=7,d=8"], 4.0 / 7);
  EXPECT_DOUBLE_EQ(reads["steiner:n=9,r=3"], 8.0 / 23);
  EXPECT_THAT(command({"plan", "--nodes", "9"}).out, HasSubstr("*  steiner:n=9,r=3"));
}

TEST(PlanVerb, DrawsThePlot) {
  const std::string path = scratch_path("plot.svg");
  for (const char* nodes : {"2", "9"}) {
    ASSERT_EQ(command({"plan", "--nodes", nodes, "--svg", path}).exit, Exit::kDone);
    std::stringstream picture;
    picture << std::ifstream(path).rdbuf();
    for (const char* part :
         {"<svg ", "(default)", "Cut-set", "MSR", "MBR", "Time-sharing", "</svg>"}) {
      EXPECT_THAT(picture.str(), HasSubstr(part));
    }
    EXPECT_THAT(picture.str(), testing::Not(testing::ContainsRegex("nan|inf")));
  }
  EXPECT_EQ(std::remove(path.c_str()), 0);
  EXPECT_EQ(command({"plan", "--nodes", "9", "--svg", path + "/absent.svg"}).exit, Exit::kFailed);
}

TEST(PlanVerb, WrongUsage) {
  EXPECT_EQ(command({"plan"}).exit, Exit::kUsage);
  EXPECT_EQ(command({"plan", "--nodes", "0"}).exit, Exit::kUsage);
  EXPECT_EQ(command({"plan", "--nodes", "65"}).exit, Exit::kUsage);
  EXPECT_EQ(command({"plan", "--nodes", "4", "--tolerate", "4"}).exit, Exit::kUsage);
}

}  // namespace
}  // namespace steinerfs::tools
