// The verbs that act on a pool, on real directories and with no mount.

#include <gmock/gmock.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <random>

#include "fs/files/files.h"
#include "tests/tools/command.h"
#include "tests/tools/scratch.h"
#include "tools/cli/system_helpers.h"

namespace steinerfs::tools {
namespace {

namespace stdfs = std::filesystem;
using testing::HasSubstr;
using Words = std::vector<std::string>;

class PoolVerbs : public ScratchTest {
 protected:
  void format(std::size_t count, const Words& options = {}) {
    for (std::size_t i = 0; i < count; ++i) nodes_.push_back(at(fmt::format("d{}", i)));
    Words words = {"format"};
    words.insert(words.end(), options.begin(), options.end());
    const Outcome outcome = on_pool(words);
    ASSERT_EQ(outcome.exit, Exit::kDone) << outcome.err;
  }

  Outcome on_pool(Words words) const {
    words.insert(words.end(), nodes_.begin(), nodes_.end());
    return command(words);
  }

  void change_files(const std::function<void(files::Files&)>& change) const {
    pool::Pool pool(nodes_, {.lock = pool::Lock::kExclusive});
    pool.begin_writing();
    files::Files files(pool, {});
    change(files);
    files.close();
    pool.close();
  }

  void store_file() {
    std::mt19937 random(1);
    data_.resize(3 * kMiB);
    for (char& byte : data_) byte = static_cast<char>(random());
    change_files([&](files::Files& files) {
      const auto file = files.create(files::kRootInode, "file", {.mode = S_IFREG | 0644});
      files.write(file.inode, 0, bytes_of(data_));
    });
  }

  void expect_file_intact() {
    stdfs::remove_all(at("out"));
    EXPECT_EQ(on_pool({"extract", "--to", at("out")}).exit, Exit::kDone);
    EXPECT_TRUE(contents_of(at("out/file")) == data_);
  }

  std::map<std::string, std::string> snapshot() const {
    std::map<std::string, std::string> result;
    for (const auto& entry : stdfs::recursive_directory_iterator(root_)) {
      result[entry.path()] = entry.is_regular_file() ? contents_of(entry.path()) : "";
    }
    return result;
  }

  void expect_refusal(const Words& words, Exit exit, const std::string& cause) const {
    const auto before = snapshot();
    const Outcome outcome = command(words);
    EXPECT_EQ(outcome.exit, exit) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1) << outcome.err;
    EXPECT_TRUE(snapshot() == before) << outcome.err;
  }

  // Spoils the middle of the node's largest shard.
  void rot(const std::string& node) const {
    stdfs::directory_entry largest;
    for (const auto& entry : stdfs::recursive_directory_iterator(node)) {
      if (!entry.is_regular_file()) continue;
      if (largest.path().empty() || entry.file_size() > largest.file_size()) largest = entry;
    }
    std::fstream(largest.path()).seekp(static_cast<long>(largest.file_size() / 2)) << "rot!";
  }

  Words nodes_;
  std::string data_;
};

TEST_F(PoolVerbs, BadInputIsOneLineAndChangesNothing) {
  put("full/file", "x");
  const std::string a = at("a");
  const std::string b = at("b");
  expect_refusal({"format", a}, Exit::kUsage, "too few nodes");
  expect_refusal({"format", "--tolerate", "2", a, b}, Exit::kUsage, "at least 3");
  expect_refusal({"format", "--code", "steiner:n=9,r=3", a, b}, Exit::kUsage, "at least 9");
  expect_refusal({"format", "--domains", "x", a, b}, Exit::kUsage, "one for each node");
  expect_refusal({"format", "--passphrase-file", at("full/file"), a, b}, Exit::kUsage, "--encrypt");
  expect_refusal({"format", a, at("full")}, Exit::kFailed, at("full"));
  expect_refusal({"status", a}, Exit::kFailed, a);
  expect_refusal({"unmount", at("full")}, Exit::kFailed, "no SteinerFS pool");
  expect_refusal({"mount", "--foreground", a, b}, Exit::kFailed, "mount point");
}

TEST_F(PoolVerbs, RepairRebuildsTwoLostNodes) {
  format(9);
  store_file();
  EXPECT_THAT(on_pool({"status", "--json"}).out, HasSubstr(R"("code": "steiner:n=9,r=3")"));
  stdfs::remove_all(nodes_[3]);
  stdfs::remove_all(nodes_[7]);
  const Outcome degraded = command({"status", at("d*")});
  EXPECT_EQ(degraded.exit, Exit::kUnhealthy);
  EXPECT_THAT(degraded.out, HasSubstr("steinerfs repair '" + at("d*") + "'"));
  EXPECT_EQ(on_pool({"fsck"}).exit, Exit::kUnhealthy);

  const Outcome repair = command({"repair", at("d*")});
  EXPECT_EQ(repair.exit, Exit::kDone) << repair.err;
  EXPECT_THAT(repair.out, HasSubstr("RAID-6"));
  EXPECT_THAT(on_pool({"fsck", "--json"}).out, HasSubstr(R"("clean": true)"));
  stdfs::remove_all(nodes_[0]);
  stdfs::remove_all(nodes_[1]);
  expect_file_intact();
}

TEST_F(PoolVerbs, ReplaceTakesPathsWithAnEqualsSign) {
  nodes_ = {at("a=b")};
  format(3);
  store_file();
  stdfs::remove_all(nodes_[0]);
  EXPECT_EQ(on_pool({"repair", "--replace", at("a=b") + "=" + at("c=d")}).exit, Exit::kDone);
  nodes_[0] = at("c=d");
  EXPECT_EQ(on_pool({"fsck"}).exit, Exit::kDone);
}

TEST_F(PoolVerbs, FsckWritesOnlyWithRepairAndThenExitsOne) {
  format(4);
  store_file();
  rot(nodes_[1]);
  const auto before = snapshot();
  const Outcome check = on_pool({"fsck"});
  EXPECT_EQ(check.exit, Exit::kUnhealthy);
  EXPECT_THAT(check.out, HasSubstr(nodes_[1] + ": 1 bad block"));
  EXPECT_TRUE(snapshot() == before);
  EXPECT_EQ(on_pool({"fsck", "--repair"}).exit, Exit::kCorrected);
  EXPECT_EQ(on_pool({"fsck", "--repair"}).exit, Exit::kDone);
  rot(nodes_[2]);
  EXPECT_EQ(on_pool({"scrub"}).exit, Exit::kDone);
  EXPECT_EQ(on_pool({"fsck"}).exit, Exit::kDone);
}

TEST_F(PoolVerbs, ACancelledJobExitsThirtyTwo) {
  format(4);
  store_file();
  struct : RecordingConsole {
    bool cancelled() override { return progress_calls > 0; }
  } console;
  EXPECT_EQ(run_command(Words{"scrub", at("d*")}, console), Exit::kCancelled);
}

TEST_F(PoolVerbs, StatusAnswersWhileAnotherCommandHoldsThePool) {
  format(2);
  const pool::Pool holder(nodes_, {.lock = pool::Lock::kExclusive});
  EXPECT_EQ(on_pool({"status"}).exit, Exit::kDone);
  expect_refusal({"scrub", at("d*")}, Exit::kFailed, "in use by another");
}

TEST_F(PoolVerbs, ReshapeChoosesACodeForTheResultingMembers) {
  format(4);
  store_file();
  const Outcome outcome = on_pool(
      {"reshape", "--add", at("e0"), "--add", at("e1"), "--remove", nodes_[0], "--tolerate", "3"});
  ASSERT_EQ(outcome.exit, Exit::kDone) << outcome.err;
  nodes_ = {at("e0"), at("e1")};
  expect_file_intact();
}

TEST_F(PoolVerbs, ExtractRestoresLinksHolesAndAttributes) {
  format(3);
  change_files([](files::Files& files) {
    const auto directory = files.create(files::kRootInode, "dir", {.mode = S_IFDIR | 0750}).inode;
    const auto file = files.create(directory, "a\n\xff", {.mode = S_IFREG | 0640}).inode;
    files.write(file, 1ULL << 32, bytes_of("end"));
    files.set_xattr(file, "user.note", bytes_of("hi"));
    files.set_attributes(file, {.modified = files::Time{1000, 123}});
    files.link(file, files::kRootInode, "twin");
    files.create(directory, "link", {.mode = S_IFLNK | 0777, .target = "../.."});
    files.set_attributes(directory, {.modified = files::Time{2000, 0}});
  });
  ASSERT_EQ(on_pool({"extract", "--to", at("out")}).exit, Exit::kDone);

  struct stat facts{};
  ASSERT_EQ(stat(at("out/dir/a\n\xff").c_str(), &facts), 0);
  EXPECT_EQ(facts.st_mode, S_IFREG | 0640U);
  EXPECT_EQ(facts.st_nlink, 2U);
  EXPECT_EQ(facts.st_size, (1LL << 32) + 3);
  EXPECT_LT(facts.st_blocks, 1000);
  EXPECT_EQ(facts.st_mtim.tv_nsec, 123);
  EXPECT_EQ(getxattr(at("out/twin").c_str(), "user.note", nullptr, 0), 2);
  EXPECT_EQ(stdfs::read_symlink(at("out/dir/link")), "../..");
  ASSERT_EQ(stat(at("out/dir").c_str(), &facts), 0);
  EXPECT_EQ(facts.st_mtim.tv_sec, 2000);
  stdfs::remove_all(at("out"));

  ASSERT_EQ(on_pool({"extract", "--to", at("out"), "--path", "/dir/link"}).exit, Exit::kDone);
  EXPECT_FALSE(stdfs::exists(at("out/twin")));
  expect_refusal({"extract", "--to", at("out"), at("d*")}, Exit::kFailed, "exists already");
  expect_refusal({"extract", "--to", at("d0/x"), at("d*")}, Exit::kFailed, "belongs to the pool");
  expect_refusal({"extract", "--to", at("x"), "--path", "no", at("d*")}, Exit::kFailed, "no such");
}

TEST_F(PoolVerbs, PastTheToleranceTheDamageIsNamedAndTheRestIsSaved) {
  format(9);
  store_file();
  nodes_.resize(6);
  const Outcome check = on_pool({"fsck", "--json"});
  EXPECT_EQ(check.exit, Exit::kUnhealthy);
  EXPECT_THAT(check.out, HasSubstr(R"("path": "/file")"));

  const Outcome extract = on_pool({"extract", "--to", at("out")});
  EXPECT_EQ(extract.exit, Exit::kUnhealthy);
  EXPECT_THAT(extract.err, HasSubstr("/file is damaged: bytes "));
  const std::string saved = contents_of(at("out/file"));
  ASSERT_EQ(saved.size(), data_.size());
  std::size_t same = 0;
  for (std::size_t i = 0; i < saved.size(); ++i) {
    ASSERT_TRUE(saved[i] == data_[i] || saved[i] == 0) << i;
    same += saved[i] == data_[i] ? 1 : 0;
  }
  EXPECT_GT(same, saved.size() / 2);
}

TEST_F(PoolVerbs, WhatFsckDoesNotNameCanBeRead) {
  format(9, {"--code", "rs:n=9,k=7"});
  store_file();
  const Words all = nodes_;
  const auto ranges_in = [](const std::string& text) {
    const std::size_t start = text.find(": bytes ") + 2;
    return text.substr(start, std::min(text.find('\n', start), text.find(" are", start)) - start);
  };
  for (int first = 0; first < 7; ++first) {
    nodes_ = all;
    nodes_.erase(nodes_.begin() + first, nodes_.begin() + first + 3);
    const Outcome extract = on_pool({"extract", "--to", at(fmt::format("out{}", first))});
    ASSERT_EQ(extract.exit, Exit::kUnhealthy);
    EXPECT_EQ(ranges_in(extract.err), ranges_in(on_pool({"fsck"}).out));
  }
}

TEST_F(PoolVerbs, AnEncryptedPoolNeedsItsKeyOnlyForFiles) {
  const std::string old_file = put("old", "first\n");
  const std::string new_file = put("new", "second");
  format(4, {"--encrypt", "--passphrase-file", old_file});
  stdfs::remove_all(nodes_[2]);
  EXPECT_EQ(on_pool({"repair"}).exit, Exit::kDone);
  expect_refusal({"fsck", "--repair", "--passphrase-file", new_file, at("d*")}, Exit::kFailed,
                 "passphrase");
  EXPECT_EQ(
      on_pool({"passwd", "--passphrase-file", old_file, "--new-passphrase-file", new_file}).exit,
      Exit::kDone);
  EXPECT_EQ(on_pool({"fsck", "--passphrase-file", old_file}).exit, Exit::kFailed);
  EXPECT_THAT(on_pool({"fsck", "--json", "--passphrase-file", new_file}).out,
              HasSubstr(R"("tree_checked": true)"));
}

TEST_F(PoolVerbs, APlainPoolRefusesAPassphrase) {
  format(2);
  expect_refusal({"fsck", "--passphrase-file", put("key", "x"), at("d*")}, Exit::kFailed,
                 "not encrypted");
}

TEST_F(PoolVerbs, TheFsckHelperLetsADegradedPoolBoot) {
  RecordingConsole console;
  const Words nodes = {at("d0"), at("d1"), at("d2")};
  ASSERT_EQ(run_as("/sbin/mkfs.steinerfs", nodes, console), Exit::kDone);
  stdfs::remove_all(nodes[0]);
  EXPECT_EQ(run_as("fsck.steinerfs", Words{"-a", at("d*")}, console), Exit::kDone);
  EXPECT_EQ(run_as("fsck.steinerfs", Words{"-fn", at("d*")}, console), Exit::kUnhealthy);
}

}  // namespace
}  // namespace steinerfs::tools
