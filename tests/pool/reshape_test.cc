#include "codec/catalog.h"
#include "tests/pool/fixture.h"

namespace steinerfs::pool {
namespace {

using Reshaping = PoolTest;

TEST_F(Reshaping, AWidePoolHealsOntoItself) {
  create("steiner:n=7,r=3", 8);
  fill(3 * kMiB);
  disks_.destroy("/d1");
  fill(kMiB);
  RepairOptions options;
  options.onto_pool = true;
  const JobReport report = run_repair(options);
  EXPECT_LT(report.bytes_read, 3 * report.bytes_rebuilt);
  paths_.erase(paths_.begin() + 1);
  EXPECT_EQ(pool_->status().nodes.size(), 7U);
  expect_clean();
  expect_survives(2);
  disks_.destroy("/d2");
  EXPECT_EQ(failure_of([&] { run_repair(options); }), EINVAL);
}

TEST_F(Reshaping, OneRequestAddsRemovesAndRaisesTheTolerance) {
  create("steiner:n=7,r=3", 7);
  fill(kMiB);
  ReshapeOptions options;
  options.add = {"/new0", "/new1"};
  options.remove = {"/d0"};
  options.code = std::make_shared<codec::Code>(codec::default_code(8, 3));
  reshape(*pool_, options);
  paths_.insert(paths_.end(), options.add.begin(), options.add.end());
  reopen();
  ASSERT_EQ(pool_->status().ignored.size(), 1U);
  EXPECT_EQ(pool_->status().ignored[0].path, "/d0");
  EXPECT_TRUE(shards_on("/d0").empty());
  EXPECT_EQ(pool_->status().tolerates_now, 3U);
  EXPECT_TRUE(pool_->status().older_codes.empty());
  paths_.erase(paths_.begin());
  expect_survives(3);
}

TEST_F(Reshaping, ANewNodeGetsItsShareWithoutDecoding) {
  create("rs:n=4,k=2", 6);
  fill(6 * kMiB);
  ReshapeOptions options;
  options.add = {"/new"};
  const JobReport report = reshape(*pool_, options);
  EXPECT_EQ(report.bytes_read, report.bytes_rebuilt);
  const PoolStatus status = pool_->status();
  for (const NodeStatus& node : status.nodes) {
    EXPECT_NEAR(static_cast<double>(node.bytes_stored),
                static_cast<double>(status.nodes[6].bytes_stored), 200e3);
  }
  expect_clean();
}

TEST_F(Reshaping, APresentNodeIsReplacedWithNoLossOfRedundancy) {
  create("steiner:n=7,r=3", 7);
  fill(kMiB);
  RepairOptions options;
  options.replace = {{"/d3", "/new"}};
  options.progress = [&](const Activity&) { return pool_->status().tolerates_now == 2; };
  run_repair(options);
  paths_[3] = "/new";
  expect_survives(2);
}

TEST_F(Reshaping, WhatCannotBeMetChangesNothing) {
  create("rs:n=4,k=3", 4);
  fill(4 * kMiB);
  for (const std::string& path : paths_) disks_.set_capacity(path, 3 * kMiB);
  const std::uint64_t before = disks_.changes();
  ReshapeOptions too_few;
  too_few.remove = {"/d0"};
  EXPECT_EQ(failure_of([&] { reshape(*pool_, too_few); }), EINVAL);
  ReshapeOptions too_large;
  too_large.code = std::make_shared<codec::Code>(codec::make_code("mirror:n=4"));
  EXPECT_EQ(failure_of([&] { reshape(*pool_, too_large); }), ENOSPC);
  EXPECT_EQ(disks_.changes(), before);
}

TEST_F(Reshaping, MixedDisksFillUpTogether) {
  const std::array<std::size_t, 6> sizes = {12, 12, 18, 24, 24, 30};
  for (std::size_t i = 0; i < sizes.size(); ++i)
    disks_.set_capacity("/d" + std::to_string(i), sizes[i] * kMiB);
  create("rs:n=4,k=2", 6);
  const std::uint64_t offered = pool_->space().available;
  EXPECT_GT(offered, 60 * kMiB * 85 / 100);
  fill(offered / 2);
  for (const NodeStatus& node : pool_->status().nodes) {
    EXPECT_NEAR(static_cast<double>(node.free) / static_cast<double>(node.capacity), 0.52, 0.05);
  }
  fill(offered / 2);
  EXPECT_TRUE(pool_->status().older_codes.empty());
  expect_clean();
}

TEST_F(Reshaping, AWholeDomainMayBeLostWithTheJournalInIt) {
  create("rs:n=6,k=4", 9, {"a", "a", "a", "b", "b", "b", "c", "c", "c"});
  fill(2 * kMiB);
  ASSERT_TRUE(pool_->journal(Bytes{5}));
  EXPECT_EQ(pool_->status().tolerates_domains, 1U);
  const std::vector<std::string> all = paths_;
  for (const std::ptrdiff_t first : {0, 3, 6}) {
    paths_ = all;
    paths_.erase(paths_.begin() + first, paths_.begin() + first + 3);
    reopen(false);
    EXPECT_TRUE(reads_back());
    EXPECT_EQ(pool_->unreplayed_journal(), std::vector<Bytes>(1, Bytes{5}));
  }
}

}  // namespace
}  // namespace steinerfs::pool
