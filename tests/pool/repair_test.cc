#include "fs/pool/parts.h"
#include "fs/pool/stripes/shard_head.h"
#include "tests/pool/fixture.h"

namespace steinerfs::pool {
namespace {

using Repairing = PoolTest;

TEST_F(Repairing, OneNodeIsRebuiltFromOneSymbolOfEachHelper) {
  create("steiner:n=9,r=3", 9);
  const std::uint32_t size = pool_->segment_size(SegmentKind::kData);
  for (std::uint32_t done = 0; done < 4 * size; done += kBlockSize) put(kBlockSize);
  checkpoint();
  disks_.destroy("/d3");
  const JobReport report = run_repair();
  for (const NodeTraffic& node : report.nodes) {
    EXPECT_EQ(node.bytes_read, node.path == "/d3" ? 0 : 4 * (size / 23 + kBlockSize));
  }
  expect_clean();
  expect_survives(2);
}

TEST_F(Repairing, HalfOfTheNodesMayBeRebuiltThoughTheyMayNotWrite) {
  create("rs:n=4,k=2", 4);
  fill(kMiB);
  close();
  disks_.destroy("/d0");
  disks_.destroy("/d2");
  EXPECT_EQ(failure_of([&] { reopen(); }), EROFS);
  run_repair();
  expect_clean();
  expect_survives(2);
}

TEST_F(Repairing, AnOldCopyOfANodeGetsOnlyWhatItMissed) {
  create("steiner:n=7,r=3", 7);
  fill(2 * kMiB);
  disks_.copy("/d1", "/old");
  const std::uint64_t before = disks_.bytes_used("/d1");
  fill(kMiB / 2);
  const std::uint64_t missed = disks_.bytes_used("/d1") - before;
  close();
  disks_.move("/old", "/d1");
  reopen();
  EXPECT_EQ(pool_->status().nodes[1].state, NodeState::kStale);
  EXPECT_EQ(pool_->status().tolerates_now, 1U);
  EXPECT_EQ(run_repair().bytes_rebuilt, missed);
  expect_survives(2);
}

TEST_F(Repairing, ACancelledRepairKeepsItsWork) {
  create("steiner:n=7,r=3", 7);
  fill(4 * kMiB);
  disks_.destroy("/d6");
  RepairOptions halfway;
  halfway.progress = [](const Activity& so_far) {
    return 2 * so_far.bytes_done < so_far.bytes_total;
  };
  EXPECT_EQ(failure_of([&] { run_repair(halfway); }), ECANCELED);
  reopen();
  EXPECT_EQ(pool_->status().health, Health::kDegraded);
  const std::uint64_t rest = run_repair().bytes_rebuilt;
  EXPECT_LE(2 * rest, pool_->status().nodes[6].bytes_stored);
  expect_clean();
}

TEST_F(Repairing, RotThatAReadMeetsIsCountedAndMended) {
  create("rs:n=5,k=3", 5);
  fill(kMiB);
  for (const std::string& name : shards_on("/d2")) flip("/d2", name, kBlockSize + 9);
  EXPECT_TRUE(reads_back());
  pool_->tend();
  reopen();
  const NodeCounters counters = pool_->status().nodes[2].counters;
  EXPECT_GT(counters.checksum_errors, 0U);
  EXPECT_GT(counters.shards_mended, 0U);
  EXPECT_EQ(pool_->status().nodes[1].counters.checksum_errors, 0U);
}

TEST_F(Repairing, ScrubMendsEveryKindOfBlob) {
  create("steiner:n=7,r=3", 7);
  fill(kMiB);
  close();
  const std::vector<std::string> shards = shards_on("/d2");
  for (const char* name : {"label", "root-0", "root-1"}) flip("/d2", name, 50);
  flip("/d2", shards[0], 2000);
  const Bytes swapped = disks_.blob("/d2", shards[1]);
  disks_.set_blob("/d2", shards[1], disks_.blob("/d2", shards[2]));
  disks_.set_blob("/d2", shards[2], swapped);
  disks_.set_blob("/d2", shards[3], Bytes(100));
  disks_.remove_blob("/d5", shards_on("/d5")[0]);
  reopen(false);
  const JobReport report = scrub(*pool_, {});
  EXPECT_EQ(report.shards_mended, 5U);
  for (const NodeTraffic& node : report.nodes) {
    EXPECT_EQ(node.bad_blocks > 0, node.path == "/d2" || node.path == "/d5") << node.path;
  }
  expect_clean();
}

TEST_F(Repairing, ABlockThatWasAlteredWithItsChecksumIsFoundByParity) {
  create("steiner:n=9,r=3", 9);
  fill(kMiB / 2);
  const Range first = records_[0].first;
  const Stripe stripe =
      pool_->parts().table.find(first.start.segment, Table::View::kStored)->stripe;
  const codec::Symbol symbol = stripe.code().data_symbol(0);
  const std::size_t position = stripe.code().node_of(symbol);
  const std::string path = paths_[number(stripe.node(position))];
  const Buffer shard = Buffer::copy_of(disks_.blob(path, stripe.place(position).name()));
  const Buffer block = shard.slice(
      stripe.head_size(position) + stripe.block_index(symbol, 0) * kBlockSize, kBlockSize);
  block.data()[7] ^= 1;
  ShardHead head(pool_->id(), stripe, position, shard.slice(0, stripe.head_size(position)));
  head.record(symbol, 0, block.span());
  head.seal(first.start.segment);
  disks_.set_blob(path, stripe.place(position).name(), {shard.span().begin(), shard.span().end()});

  ASSERT_FALSE(reads_back());
  const auto is_right = [&](ByteView bytes) {
    return std::ranges::equal(bytes, records_[0].second);
  };
  EXPECT_TRUE(is_right(pool_->read_again(first, is_right).span()));
  EXPECT_EQ(scrub(*pool_, {}).bad_parity, 1U);
  expect_clean();
}

TEST_F(Repairing, PastTheToleranceOnlyTheLostColumnsFail) {
  create("rs:n=5,k=3", 5);
  fill(kMiB);
  for (const char* path : {"/d0", "/d1", "/d2"}) flip(path, shards_on(path)[0], kBlockSize);
  const JobReport report = scrub(*pool_, {});
  ASSERT_EQ(report.lost.size(), 3U);
  EXPECT_EQ(pool_->status().health, Health::kDamaged);
  for (const Range& lost : report.lost) {
    EXPECT_EQ(lost.size, kBlockSize);
    EXPECT_EQ(failure_of([&] { pool_->read(lost); }), EIO);
    EXPECT_EQ(
        failure_of([&] { pool_->read({{lost.start.segment, lost.start.offset + kBlockSize}, 9}); }),
        0);
  }
  release_all();
  checkpoint();
  expect_clean();
}

TEST_F(Repairing, NodesThatMayComeBackAreNotGivenUpOnUnasked) {
  create("steiner:n=9,r=3", 9);
  fill(kMiB);
  close();
  for (const char* path : {"/d0", "/d1", "/d2"}) disks_.destroy(path);
  reopen(false);
  const std::uint64_t before = disks_.changes();
  EXPECT_EQ(failure_of([&] { run_repair(); }), EIO);
  EXPECT_EQ(disks_.changes(), before);
  RepairOptions anyway;
  anyway.accept_loss = true;
  EXPECT_FALSE(run_repair(anyway).lost.empty());
  EXPECT_EQ(pool_->status().health, Health::kDamaged);
}

TEST_F(Repairing, ACopyOfAPoolNeverReachesIntoTheOriginal) {
  create("mirror:n=3", 3);
  fill(kMiB);
  close();
  disks_.copy("/d0", "/copy/d0");
  disks_.copy("/d1", "/copy/d1");
  const Bytes original = disks_.blob("/d2", "root-0");
  paths_ = {"/copy/d0", "/copy/d1"};
  reopen();
  reopen();
  EXPECT_EQ(failure_of([&] { run_repair(); }), ENOENT);
  paths_.emplace_back("/copy/d2");
  run_repair();
  expect_clean();
  EXPECT_EQ(disks_.blob("/d2", "root-0"), original);
}

}  // namespace
}  // namespace steinerfs::pool
