#include "fs/base/checksum.h"
#include "fs/pool/records/envelope.h"
#include "tests/pool/fixture.h"

namespace steinerfs::pool {
namespace {

using Logging = PoolTest;

TEST_F(Logging, ACheckpointSurvivesACrashAndAnyTwoLosses) {
  create("steiner:n=9,r=3", 9);
  fill(kMiB);
  reopen();
  EXPECT_EQ(pool_->checkpoint_payload(), Bytes{static_cast<std::uint8_t>(records_.size())});
  expect_survives(2);
}

TEST_F(Logging, WhatNoCheckpointCoversIsGoneAndItsShardsAreSwept) {
  create("steiner:n=9,r=3", 9);
  for (int i = 0; i < 20; ++i) put(60'000);
  ASSERT_FALSE(shards_on("/d0").empty());
  reopen();
  EXPECT_EQ(failure_of([&] { pool_->read(records_[0].first); }), ESTALE);
  pool_->tend();
  EXPECT_TRUE(shards_on("/d0").empty());
  put(10);
  EXPECT_GT(records_.back().first.start.segment, records_[19].first.start.segment);
}

TEST_F(Logging, DeadSegmentsAreDeletedOnlyByTheCheckpointThatDropsThem) {
  create("rs:n=5,k=3", 5);
  fill(kMiB);
  release_all();
  EXPECT_FALSE(pool_->drop_dead(SegmentKind::kData).empty());
  const std::size_t before = shards_on("/d0").size();
  run_repair();
  EXPECT_EQ(shards_on("/d0").size(), before);
  checkpoint();
  EXPECT_TRUE(shards_on("/d0").empty());
  EXPECT_EQ(pool_->space().used, 0U);
}

TEST_F(Logging, TheJournalOutlivesARepairThatCannotReplayIt) {
  create("steiner:n=9,r=3", 9);
  const std::vector<Bytes> written = {{1, 2, 3}, Bytes(9000, 7), {4}};
  for (const Bytes& record : written) ASSERT_TRUE(pool_->journal(record));
  std::vector<std::string> copies;
  std::ranges::copy_if(paths_, std::back_inserter(copies), [&](const std::string& path) {
    return std::ranges::count(disks_.blob_names(path), "journal") > 0;
  });
  ASSERT_EQ(copies.size(), 3U);
  disks_.destroy(copies[0]);
  flip(copies[1], "journal", 100);
  flip(copies[2], "journal", 5000);
  reopen(false);
  EXPECT_EQ(pool_->unreplayed_journal(), written);
  run_repair();
  close();
  disks_.destroy(copies[1]);
  disks_.destroy(copies[2]);
  reopen();
  EXPECT_EQ(pool_->unreplayed_journal(), written);
  EXPECT_FALSE(pool_->journal(written[0]));
  checkpoint();
  reopen();
  EXPECT_TRUE(pool_->unreplayed_journal().empty());
}

TEST_F(Logging, AFullJournalAsksForACheckpoint) {
  create("mirror:n=2", 2);
  const Bytes record(pool_->journal_capacity());
  EXPECT_TRUE(pool_->journal(record));
  EXPECT_FALSE(pool_->journal(Bytes{1}));
  checkpoint();
  EXPECT_TRUE(pool_->journal(Bytes{1}));
  reopen();
  EXPECT_EQ(pool_->unreplayed_journal(), std::vector<Bytes>(1, Bytes{1}));
}

TEST_F(Logging, ALongTableLeavesTheRootAndIsRewrittenWhenItsChangesPileUp) {
  create("mirror:n=2", 2);
  for (int i = 0; i < 300; ++i) {
    put(100);
    pool_->drop_dead(SegmentKind::kData);
  }
  for (int round = 0; round < 40; ++round) {
    for (const auto& [range, bytes] : records_) pool_->add_live(range.start.segment, 1);
    checkpoint();
  }
  EXPECT_GT(shards_on("/d0").size(), 300U);
  EXPECT_LE(shards_on("/d0").size(), 317U);
  expect_survives(1);
  const std::vector<SegmentUsage> segments = pool_->segments({}, 1000);
  EXPECT_EQ(std::ranges::count(segments, 140U, &SegmentUsage::live), 300);
}

TEST_F(Logging, ADiskThatFillsUpCostsSpaceAndNoRedundancy) {
  create("steiner:n=7,r=3", 7);
  disks_.set_capacity("/d4", disks_.bytes_used("/d4") + 8 * kKiB);
  fill(kMiB);
  EXPECT_EQ(pool_->status().space.available, 0U);
  EXPECT_EQ(pool_->status().tolerates_now, 2U);
  expect_survives(2);
}

TEST_F(Logging, ASegmentWithNowhereToGoWaitsInMemory) {
  create("steiner:n=7,r=3", 7);
  put(5000);
  for (const char* path : {"/d0", "/d1", "/d2"}) disks_.move(path, std::string("/away") + path);
  EXPECT_EQ(failure_of([&] { checkpoint(); }), EIO);
  EXPECT_EQ(failure_of([&] { pool_->throttle(); }), EIO);
  EXPECT_TRUE(reads_back());
  for (const char* path : {"/d0", "/d1", "/d2"}) disks_.move(std::string("/away") + path, path);
  checkpoint();
  expect_survives(2);
}

TEST_F(Logging, AnIdlePoolAndAReaderWriteNothing) {
  create("steiner:n=7,r=3", 7);
  fill(kMiB);
  pool_->tend();
  const std::uint64_t before = disks_.changes();
  pool_->tend();
  reopen(false);
  pool_->tend();
  expect_clean();
  close();
  EXPECT_EQ(disks_.changes(), before);
}

TEST_F(Logging, AnUnknownVersionOrFeatureIsRefusedUntouched) {
  create("mirror:n=2", 2);
  close();
  // The features follow the slot's serial, its claim and the root's two-byte length.
  constexpr std::size_t kFeatures = kEnvelopeBodyOffset + 8 + 4 + 2;
  for (const std::size_t offset : {std::size_t{8}, kFeatures}) {
    disks_.copy("/d0", "/saved");
    for (const char* name : {"root-0", "root-1"}) {
      Bytes slot = disks_.blob("/d0", name);
      slot[offset] ^= 0x10;
      store_le(&slot[slot.size() - 8], checksum(ByteView(slot).first(slot.size() - 8), 0));
      disks_.set_blob("/d0", name, slot);
    }
    const std::uint64_t before = disks_.changes();
    EXPECT_EQ(failure_of([&] { reopen(); }), ENOTSUP);
    EXPECT_EQ(disks_.changes(), before);
    disks_.move("/saved", "/d0");
  }
}

}  // namespace
}  // namespace steinerfs::pool
