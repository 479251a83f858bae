#pragma once

#include <gtest/gtest.h>
#include <sys/stat.h>

#include <atomic>
#include <optional>
#include <string>

#include "fs/base/error.h"
#include "fs/files/check.h"
#include "fs/files/files.h"
#include "tests/support/memory_node.h"

namespace steinerfs::files {

struct RigOptions {
  std::string code = "rs:n=3,k=2";
  std::uint64_t disk_size = 64 * kMiB;
  std::size_t shard_size = 128 * kKiB;
  bool encrypted = false;
  bool threads = false;
};

// A filesystem on disks in memory, with a clock that ticks a second whenever it is read.
class Rig {
 public:
  explicit Rig(const RigOptions& options = {});

  Files* operator->() { return &*files; }

  void open(bool writable = true);
  void close();
  void remount();
  // Leaves the filesystem closed.
  void cut_power();
  void crash();

  InodeId make(std::string_view name, std::uint32_t mode = S_IFREG | 0644,
               InodeId directory = kRootInode);
  InodeId make_file(std::string_view name, ByteView contents, InodeId directory = kRootInode);
  InodeId find(std::string_view name, InodeId directory = kRootInode);
  Bytes contents(InodeId inode);
  std::vector<std::string> names(InodeId directory = kRootInode);

  std::uint64_t bytes_on_disks();
  bool disks_hold(std::string_view marker);
  // Ruins each block that holds `marker`, on all nodes, so that no code can bring it back.
  void ruin(std::string_view marker);
  // With a scrub before it. The result is empty where all is well.
  std::string problems();
  CheckReport fsck(bool repair = false);

  testing::MemoryDisks disks;
  std::vector<std::string> paths;
  Options options;
  std::optional<pool::Pool> pool;
  std::optional<Files> files;

 private:
  std::atomic<std::int64_t> seconds_ = 0;
};

Bytes noise(std::size_t size, std::uint64_t seed = 1);

// The errno that `call` throws, or 0.
template <typename Call>
int error_of(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error.code();
  }
  return 0;
}

#define EXPECT_ERRNO(call, code) EXPECT_EQ(error_of([&] { call; }), code)

// Runs each test on a plain pool and on an encrypted one.
class PlainAndEncrypted : public ::testing::TestWithParam<bool> {
 protected:
  Rig rig{{.encrypted = GetParam()}};
};

}  // namespace steinerfs::files
