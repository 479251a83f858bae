// Damage past the tolerance, and what a check makes of it.

#include <gmock/gmock.h>

#include <random>

#include "fs/files/check/findings.h"
#include "fs/files/directory.h"
#include "fs/files/extent_map.h"
#include "fs/files/parts.h"
#include "tests/files/rig.h"

namespace steinerfs::files {
namespace {

using ::testing::HasSubstr;

class Check : public ::testing::Test {
 protected:
  // Changes the tree as no operation would.
  void corrupt(const Fix& change) {
    Transaction transaction(rig->parts().volume);
    change(transaction);
    transaction.apply();
  }

  // Loses the leaf that holds `key`.
  void lose_leaf(const std::string& key) {
    rig->commit();
    const std::optional<index::Value> value = rig->parts().volume.tree.find(key);
    const std::string entry = key + std::string(text_of(value.value().bytes));
    rig.close();
    rig.ruin(entry);
    rig.open();
  }

  void expect_mended(std::string_view problem) {
    EXPECT_THAT(rig.problems(), HasSubstr(problem));
    const CheckReport report = rig.fsck(true);
    EXPECT_GT(report.problems_found, 0U);
    EXPECT_TRUE(report.clean());
    rig.crash();
    EXPECT_EQ(rig.problems(), "");
  }

  Rig rig;
};

TEST_F(Check, LostDataIsNamedAndCanBeDeleted) {
  Bytes bytes = noise(kMiB);
  std::ranges::copy(bytes_of("the lost block"), bytes.data() + 500'000);
  const InodeId directory = rig.make("directory", S_IFDIR);
  const InodeId file = rig.make_file("file", ByteView(bytes).first(600'000), directory);
  const InodeId neighbour = rig.make_file("neighbour", noise(100));
  rig.close();
  rig.ruin("the lost block");
  rig.open();

  const CheckReport report = rig.fsck(true);
  ASSERT_EQ(report.damaged_files.size(), 1U);
  EXPECT_EQ(report.damaged_files[0].path, "/directory/file");
  const std::vector<FileRange>& ranges = report.damaged_files[0].ranges;
  for (std::uint64_t at = 0; at < 600'000; at += 1000) {
    const bool named = std::ranges::any_of(
        ranges, [at](const FileRange& range) { return at - range.offset < range.size; });
    EXPECT_ERRNO(rig->read(file, at, 1), named ? EIO : 0);
  }
  rig->unlink(directory, "file");
  rig.remount();
  EXPECT_EQ(rig.contents(neighbour), noise(100));
  EXPECT_EQ(rig.problems(), "");
  EXPECT_EQ(rig.pool->status().health, pool::Health::kHealthy);
}

TEST_F(Check, ALostLeafOfEntriesFailsTheListingUntilItIsRebuilt) {
  const InodeId directory = rig.make("directory", S_IFDIR);
  for (int i = 0; i < 2000; ++i) rig.make(fmt::format("{:030}", i), S_IFREG, directory);
  const std::vector<std::string> names = rig.names(directory);
  lose_leaf(entry_key(directory, 1000));

  EXPECT_ERRNO(rig.names(directory), EIO);
  std::size_t salvaged = 0;
  EXPECT_FALSE(rig->salvage_directory(directory, [&](const DirectoryEntry&) { ++salvaged; }));
  EXPECT_EQ(salvaged, names.size());
  // Its name and its inode can be read, and must not change without its entry.
  EXPECT_ERRNO(rig->unlink(directory, names[998]), EIO);
  EXPECT_EQ(rig->lookup(directory, names[998]).value().links, 1U);
  expect_mended("/directory is damaged");
  EXPECT_EQ(rig.names(directory), names);
}

TEST_F(Check, LostExtentsNeverReadAsZeros) {
  const InodeId file = rig.make("file");
  const Bytes bytes = noise(60'000);
  for (std::size_t end = bytes.size(); end > 0; end -= 10) {
    rig->write(file, end - 10, ByteView(bytes).subspan(end - 10, 10));
  }
  lose_leaf(extent_key(file, 30'000));
  const CheckReport before = rig.fsck();
  const CheckReport after = rig.fsck(true);
  EXPECT_EQ(after.problems_left, 0U);
  ASSERT_EQ(after.damaged_files.size(), 1U);
  ASSERT_EQ(after.damaged_files[0].ranges.size(), 1U);
  EXPECT_EQ(after.damaged_files[0].ranges, before.damaged_files.at(0).ranges);

  const FileRange lost = after.damaged_files[0].ranges[0];
  EXPECT_ERRNO(rig->read(file, 29'999, 1), EIO);
  rig->write(file, lost.offset, ByteView(bytes).subspan(lost.offset, lost.size));
  EXPECT_EQ(rig.contents(file), bytes);
  EXPECT_EQ(rig.problems(), "");
}

TEST_F(Check, TheChildrenOfALostDirectoryAreFound) {
  const auto pad = [&](std::string_view name) {
    rig->set_xattr(rig.make(name), "user.pad", noise(40'000));
  };
  pad("before");
  const InodeId directory = rig.make("directory", S_IFDIR);
  pad("after");
  const InodeId file = rig.make_file("file", noise(100), directory);
  lose_leaf(first_key(directory, KeyKind::kInode));
  EXPECT_ERRNO(rig->lookup(kRootInode, "directory"), EIO);
  expect_mended("/directory is damaged");
  EXPECT_EQ(rig.find(fmt::format("#{}", number(file)), rig.find("lost+found")), file);
  EXPECT_EQ(rig.contents(file), noise(100));
}

TEST_F(Check, LostSummariesAreRewrittenForTheCleaner) {
  const InodeId file = rig.make("file");
  for (std::uint64_t i = 0; i < 6000; ++i) rig->write(file, 200 * i, noise(100, i));
  const Bytes bytes = rig.contents(file);
  lose_leaf(summary_key({rig->parts().volume.last_written.range.start.segment, 0}));
  expect_mended("summaries");
  for (std::uint64_t i = 0; i < 6000; i += 2) rig->write(file, 200 * i, noise(100, i));
  rig->clean(true);
  for (const pool::SegmentUsage& segment : rig.pool->segments({}, 100)) {
    EXPECT_TRUE(segment.kind != pool::SegmentKind::kData || segment.live == segment.size);
  }
  EXPECT_EQ(rig.contents(file), bytes);
}

TEST_F(Check, AJournalThatCannotBeReplayedIsNeverDroppedUnasked) {
  rig->set_xattr(rig.make("before"), "user.pad", noise(40'000));
  const InodeId file = rig.make("file");
  rig->set_xattr(file, "user.note", bytes_of("the lost leaf"));
  rig->commit();
  rig->set_attributes(file, {.size = 5});
  rig->sync();
  rig.cut_power();
  rig.ruin("the lost leaf");
  rig.open(false);
  EXPECT_THAT(rig.problems(), HasSubstr("journal"));
  EXPECT_ERRNO(rig.crash(), EIO);
  rig.options.salvage = true;
  rig.crash();
  expect_mended("journal");
}

TEST_F(Check, WrongCountsAreMended) {
  const InodeId file = rig.make_file("file", noise(100));
  corrupt([&](Transaction& transaction) { transaction.inode(file).links = 5; });
  expect_mended("/file: it has 1 names, not 5");
  corrupt([&](Transaction& transaction) { transaction.inode(kRootInode).links = 5; });
  expect_mended("/: its inode does not agree");
  corrupt([&](Transaction& transaction) {
    for (const auto& segment : rig.pool->segments({}, 100)) transaction.add_live(segment.id, 7);
  });
  expect_mended("has 100 live bytes, not 107");
}

TEST_F(Check, ARingOfDirectoriesIsBroken) {
  const InodeId outer = rig.make("outer", S_IFDIR);
  const InodeId inner = rig.make("inner", S_IFDIR, outer);
  corrupt([&](Transaction& transaction) {
    stage_unlink(transaction, kRootInode, existing_link(transaction.volume(), kRootInode, "outer"));
    stage_new_link(transaction, transaction.inode(inner), "outer", transaction.inode(outer), {});
    transaction.inode(outer).parent = inner;
  });
  expect_mended("inside itself");
  EXPECT_EQ(rig.find("..", outer), rig.find("lost+found"));
}

TEST_F(Check, AnyAlteredEntryLeavesATreeThatCanBeMended) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 150; ++round) {
    const InodeId directory = rig.make(fmt::format("d{}", round), S_IFDIR);
    const InodeId file = rig.make_file("file", noise(100), directory);
    rig->set_xattr(file, "user.note", noise(10));
    rig->create(directory, "link", {.mode = S_IFLNK, .target = "target"});
    std::vector<std::pair<std::string, Bytes>> entries;
    rig->parts().volume.tree.scan({keys_of(directory).low}, [&](index::Key key, ByteView value) {
      entries.emplace_back(key, Bytes(value.begin(), value.end()));
      return true;
    });
    corrupt([&](Transaction& transaction) {
      auto [key, value] = entries[random() % entries.size()];
      if (round % 3 != 0) transaction.erase(key);
      if (round % 3 == 0) value[random() % value.size()] = static_cast<std::uint8_t>(random());
      char& byte = key[random() % key.size()];
      if (round % 3 == 1) byte = static_cast<char>(byte ^ (1 << random() % 3));
      if (round % 3 != 2) transaction.put(key, value);
    });
    const CheckReport report = check(*rig.files, {.repair = true});
    ASSERT_EQ(report.problems_left, 0U) << round << ": " << report.problems.back();
  }
}

TEST(EncryptedCheck, BytesThatFailTheirTagNeverReachAReader) {
  Rig rig({.encrypted = true});
  const InodeId file = rig.make_file("file", noise(5 * kBlockSize));
  // Stands for a block that was altered together with its checksum and its parity.
  Volume& volume = rig->parts().volume;
  const Extent written = map_range(volume, file, 0, kMaxFileSize).extents.at(0);
  const Buffer stored = join(rig.pool->read(written.stored()));
  stored.data()[2 * kSealedUnitSize + 100] ^= 1;
  rig.remount();
  EXPECT_ERRNO(rig.contents(file), EIO);
  EXPECT_EQ(total_size(rig->read(file, 0, 2 * kBlockSize)), 2 * kBlockSize);
  EXPECT_TRUE(check(*rig.files, {}).clean());
  EXPECT_EQ(rig.fsck().damaged_files.at(0).ranges,
            (std::vector<FileRange>{{2 * kBlockSize, kBlockSize}}));
}

}  // namespace
}  // namespace steinerfs::files
