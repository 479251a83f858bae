// What a power cut, a failed commit and a stolen disk leave.

#include <thread>

#include "fs/files/extent_map.h"
#include "fs/files/parts.h"
#include "tests/files/rig.h"

namespace steinerfs::files {
namespace {

using Durability = PlainAndEncrypted;
INSTANTIATE_TEST_SUITE_P(, Durability, ::testing::Bool());

// More extents than one step of a deletion takes.
InodeId make_fragmented(Rig& rig, std::string_view name) {
  const InodeId file = rig.make(name);
  for (std::size_t i = 0; i < 3 * kExtentsPerStep; ++i) rig->write(file, 2 * i, bytes_of("x"));
  return file;
}

TEST_P(Durability, ASmallSyncMakesNoCheckpoint) {
  const InodeId file = rig.make("log");
  const Bytes payload = rig.pool->checkpoint_payload();
  const Bytes bytes = noise(8 * kBlockSize);
  for (std::size_t at = 0; at < bytes.size(); at += kBlockSize) {
    rig->write(file, at, ByteView(bytes).subspan(at, kBlockSize));
    rig->sync();
  }
  EXPECT_EQ(rig.pool->checkpoint_payload(), payload);
  EXPECT_EQ(map_range(rig->parts().volume, file, 0, bytes.size()).extents.size(), 1U);
  rig.crash();
  EXPECT_EQ(rig.contents(file), bytes);
}

TEST_P(Durability, WithNothingPendingNothingIsWritten) {
  rig.make_file("file", noise(3 * kMiB));
  rig->sync();
  const std::uint64_t changes = rig.disks.changes();
  rig->sync();
  rig->commit();
  EXPECT_FALSE(rig->clean());
  EXPECT_EQ(rig.disks.changes(), changes);
  rig.crash();
  EXPECT_EQ(rig.contents(rig.find("file")), noise(3 * kMiB));
}

TEST_P(Durability, AFailedCommitLosesNothingAndIsTriedAgain) {
  const InodeId file = rig.make_file("file", noise(5000));
  for (const std::string& path : rig.paths) rig.disks.move(path, path + ".away");
  EXPECT_NE(error_of([&] { rig->commit(); }), 0);
  EXPECT_NE(error_of([&] { rig->sync(); }), 0);
  for (const std::string& path : rig.paths) rig.disks.move(path + ".away", path);
  rig.pool->tend();
  rig->sync();
  rig.crash();
  EXPECT_EQ(rig.contents(file), noise(5000));
}

TEST_P(Durability, AFileThatWasOpenAndUnlinkedIsFreedAtTheNextMount) {
  const std::uint64_t empty = rig.bytes_on_disks();
  const InodeId file = rig.make_file("file", noise(4 * kMiB));
  rig->retain(file);
  rig->unlink(kRootInode, "file");
  rig->commit();
  EXPECT_GT(rig.bytes_on_disks(), empty + 4 * kMiB);
  rig.crash();
  EXPECT_LT(rig.bytes_on_disks(), empty + kMiB);
  EXPECT_EQ(rig.problems(), "");
}

TEST_P(Durability, ATruncationThatWasCutShortNeverShowsOldBytes) {
  for (const bool crash : {false, true}) {
    const InodeId file = make_fragmented(rig, crash ? "crashed" : "written");
    Transaction first_step(rig->parts().volume);
    first_step.inode(file).size = 1;
    stage_trim(first_step, first_step.inode(file));
    ASSERT_TRUE(first_step.inode(file).trimming);
    first_step.apply();
    rig->commit();
    EXPECT_EQ(rig.problems(), "");
    if (crash) rig.crash();
    EXPECT_EQ(rig->attributes(file).allocated == 1, crash);
    rig->write(file, 20'000, bytes_of("x"));
    EXPECT_EQ(std::ranges::count(rig.contents(file), 'x'), 2);
    EXPECT_EQ(rig.problems(), "");
  }
}

TEST_P(Durability, FragmentedFilesAreChangedInSteps) {
  const InodeId overwritten = make_fragmented(rig, "overwritten");
  const InodeId truncated = make_fragmented(rig, "truncated");
  make_fragmented(rig, "deleted");
  EXPECT_EQ(std::ranges::count(rig.contents(truncated), 'x'), 3 * kExtentsPerStep);
  rig->commit();
  rig->write(overwritten, 0, noise(20'000));
  EXPECT_EQ(rig->set_attributes(truncated, {.size = 3}).allocated, 2U);
  rig->unlink(kRootInode, "deleted");
  rig->sync();
  rig.crash();
  EXPECT_EQ(rig.contents(overwritten), noise(20'000));
  EXPECT_EQ(rig.fsck().bytes, 20'002U);
  EXPECT_EQ(rig.problems(), "");
}

TEST_P(Durability, OnlyAPlainPoolShowsWhatItHolds) {
  const InodeId file = rig.make_file("marker-name", bytes_of("marker-content"));
  rig->create(kRootInode, "link", {.mode = S_IFLNK, .target = "marker-target"});
  rig->set_xattr(file, "user.marker-key", bytes_of("marker-value"));
  rig->sync();
  EXPECT_EQ(rig.disks_hold("marker-"), !GetParam());
  rig.close();
  EXPECT_EQ(rig.disks_hold("marker-"), !GetParam());
}

TEST_P(Durability, TheKeyMustFitThePool) {
  rig.close();
  const auto other = std::make_shared<crypt::MasterKey>(crypt::MasterKey::generate());
  rig.options.key = other;
  EXPECT_ERRNO(rig.open(false), GetParam() ? EBADMSG : EINVAL);
  rig.options.key = nullptr;
  EXPECT_ERRNO(rig.open(false), GetParam() ? ENOKEY : 0);
}

TEST(Journal, RecordsOpenOnlyInTheirOwnPlace) {
  crypt::Cipher cipher(std::make_shared<crypt::MasterKey>(crypt::MasterKey::generate()));
  const Checkpoint state{.root = {.size = 1}};
  const Bytes payload = pack_checkpoint(state, &cipher);
  JournalChain writer(payload, &cipher);
  const Bytes first = writer.pack_next({1});
  const Bytes second = writer.pack_next({2});
  EXPECT_ERRNO(JournalChain(payload, &cipher).unpack_next(second), EBADMSG);
  EXPECT_ERRNO(JournalChain(pack_checkpoint(state, &cipher), &cipher).unpack_next(first), EBADMSG);
  JournalChain reader(payload, &cipher);
  EXPECT_EQ(reader.unpack_next(first), Bytes{1});
  EXPECT_EQ(reader.unpack_next(second), Bytes{2});
}

TEST(Checkpoints, AnUnknownVersionOrFeatureIsRefused) {
  for (const std::size_t field : {0, 4}) {
    Bytes payload = pack_checkpoint({.root = {.size = 1}}, nullptr);
    payload[field] ^= 2;
    EXPECT_ERRNO(unpack_checkpoint(payload, nullptr), ENOTSUP);
  }
}

TEST(Threads, AChangeIsCommittedUnasked) {
  Rig rig({.threads = true});
  const Bytes payload = rig.pool->checkpoint_payload();
  rig.make("file");
  for (int i = 0; i < 3000 && rig.pool->checkpoint_payload() == payload; ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  rig.crash();
  EXPECT_TRUE(rig->lookup(kRootInode, "file"));
}

TEST(Threads, WritersReadersAndTheCleanerShareASmallPool) {
  Rig rig({.disk_size = 10 * kMiB, .encrypted = true, .threads = true});
  std::vector<Bytes> expected(4, Bytes(kMiB));
  std::vector<std::jthread> workers;
  workers.reserve(expected.size());
  for (std::size_t worker = 0; worker < expected.size(); ++worker) {
    workers.emplace_back([&, worker] {
      Bytes& bytes = expected[worker];
      const InodeId file = rig.make_file(std::to_string(worker), bytes);
      for (std::size_t i = 0; i < 400; ++i) {
        const Bytes part = noise(30'000, i);
        const std::size_t offset = i * 104'729 % (bytes.size() - part.size());
        rig->write(file, offset, part);
        std::ranges::copy(part, bytes.data() + offset);
        if (i % 7 == 0) rig->sync();
        ASSERT_TRUE(i % 20 != 0 || rig.contents(file) == bytes);
      }
      rig->sync();
    });
  }
  workers.clear();
  rig.crash();
  for (std::size_t worker = 0; worker < expected.size(); ++worker) {
    EXPECT_TRUE(rig.contents(rig.find(std::to_string(worker))) == expected[worker]);
  }
  EXPECT_EQ(rig.problems(), "");
}

}  // namespace
}  // namespace steinerfs::files
