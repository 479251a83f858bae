#pragma once

#include <gtest/gtest.h>

#include <random>

#include "fs/pool/maintenance.h"
#include "tests/support/memory_node.h"

namespace steinerfs::pool {

// A pool on disks in memory, and the records that it should hold.
class PoolTest : public ::testing::Test {
 protected:
  void create(const std::string& spec, std::size_t nodes, std::vector<std::string> domains = {});
  // Without a close, as after a crash.
  void reopen(bool write = true);
  void close();

  void put(std::size_t bytes, SegmentKind kind = SegmentKind::kData);
  void checkpoint();
  void fill(std::size_t bytes);
  void release_all();

  bool reads_back();
  // With each set of `count` nodes away in turn.
  void expect_survives(std::size_t count);
  JobReport run_repair(RepairOptions options = {});
  void expect_clean();

  std::vector<std::string> shards_on(const std::string& path);
  void flip(const std::string& path, const std::string& name, std::size_t offset);
  // The errno that `action` throws, or 0.
  static int failure_of(const std::function<void()>& action);

  testing::MemoryDisks disks_;
  std::vector<std::string> paths_;
  std::unique_ptr<Pool> pool_;
  std::vector<std::pair<Range, Bytes>> records_;
  std::mt19937_64 random_{1};
};

}  // namespace steinerfs::pool
