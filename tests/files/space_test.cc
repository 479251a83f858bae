// Full pools, and how space comes back.

#include "tests/files/rig.h"

namespace steinerfs::files {
namespace {

// Files of one size, made until the pool is full.
class Filler {
 public:
  Filler(Rig& rig, std::size_t file_size) : rig_(rig), file_size_(file_size) {}

  std::uint64_t fill() {
    for (std::uint64_t written = 0;; written += file_size_) {
      const std::string name = std::to_string(next_);
      const int error = error_of([&] { rig_.make_file(name, noise(file_size_, next_)); });
      if (error != 0) {
        EXPECT_EQ(error, ENOSPC);
        if (rig_->lookup(kRootInode, name)) rig_->unlink(kRootInode, name);
        return written;
      }
      kept_.push_back(next_++);
    }
  }

  std::uint64_t delete_every(std::size_t nth) {
    std::size_t index = 0;
    return file_size_ * std::erase_if(kept_, [&](std::uint64_t file) {
             if (index++ % nth != 0) return false;
             rig_->unlink(kRootInode, std::to_string(file));
             return true;
           });
  }

  void verify() {
    for (const std::uint64_t file : kept_) {
      ASSERT_TRUE(rig_.contents(rig_.find(std::to_string(file))) == noise(file_size_, file));
    }
    EXPECT_EQ(rig_.problems(), "");
  }

 private:
  Rig& rig_;
  const std::size_t file_size_;
  std::vector<std::uint64_t> kept_;
  std::uint64_t next_ = 0;
};

void write_what_is_offered(Rig& rig, std::string_view name) {
  const InodeId file = rig.make(name);
  const std::uint64_t offered = rig->usage().free;
  const Bytes piece = noise(128 * kKiB);
  for (std::uint64_t at = 0; at < offered; at += piece.size()) {
    rig->write(file, at,
               ByteView(piece).first(std::min<std::uint64_t>(piece.size(), offered - at)));
  }
  rig->sync();
}

class Space : public ::testing::TestWithParam<bool> {
 protected:
  Rig rig{{.disk_size = 16 * kMiB, .encrypted = GetParam()}};
};
INSTANTIATE_TEST_SUITE_P(, Space, ::testing::Bool());

TEST(NineDisks, MostOfTheRoomIsUsableAndFreedSpaceCanBeWrittenAgain) {
  constexpr std::uint64_t kDiskSize = 24 * kMiB;
  Rig rig({.code = "steiner:n=9,r=3", .disk_size = kDiskSize, .shard_size = 0});
  Filler filler(rig, 100'000);
  EXPECT_GT(filler.fill(), 9 * kDiskSize * 23 / 36 * 85 / 100);
  for (int round = 0; round < 3; ++round) {
    const std::uint64_t freed = filler.delete_every(2);
    EXPECT_GT(filler.fill(), freed * 9 / 10);
  }
  filler.verify();
}

TEST_P(Space, WhatIsOfferedCanBeWritten) {
  Filler filler(rig, 20'000);
  write_what_is_offered(rig, "first");
  rig->unlink(kRootInode, "first");
  filler.fill();
  for (const std::size_t nth : {2, 10}) {
    const std::uint64_t freed = filler.delete_every(nth);
    EXPECT_GT(rig->usage().free, freed / 2);
    write_what_is_offered(rig, std::to_string(nth) + "nd");
  }
  filler.verify();
}

TEST_P(Space, AFullPoolCanAlwaysDelete) {
  const InodeId large = rig.make_file("large", noise(kMiB));
  Filler filler(rig, 30'000);
  filler.fill();
  rig.remount();
  rig->rename(kRootInode, "large", kRootInode, "renamed");
  for (std::uint64_t size = kMiB - 1; size > kMiB - 200; --size) {
    rig->set_attributes(large, {.size = size});
    rig->commit();
  }
  filler.delete_every(1);
  rig->clean();
  EXPECT_GT(rig->usage().free, rig->usage().total * 9 / 10);
  filler.verify();
}

TEST(TreeSpace, APoolFullOfMetadataCanBeEmptied) {
  Rig rig({.disk_size = 8 * kMiB});
  const std::string target(400, 't');
  std::size_t count = 0;
  const auto add = [&] {
    rig->create(kRootInode, std::to_string(count), {.mode = S_IFLNK, .target = target});
  };
  while (error_of(add) == 0) ++count;
  EXPECT_ERRNO(add(), ENOSPC);
  EXPECT_GT(count, 5000U);
  // A stride, so that each deletion dirties another leaf.
  for (std::size_t start = 0; start < 31; ++start) {
    for (std::size_t i = start; i < count; i += 31) rig->unlink(kRootInode, std::to_string(i));
  }
  rig->clean();
  EXPECT_GT(rig->usage().free, rig->usage().total * 8 / 10);
  EXPECT_EQ(rig.problems(), "");
}

TEST_P(Space, CleaningReturnsSpaceToTheDisksAndThenRests) {
  Filler filler(rig, 10'000);
  filler.fill();
  const std::uint64_t full = rig.bytes_on_disks();
  filler.delete_every(2);
  EXPECT_TRUE(rig->clean());
  EXPECT_LT(rig.bytes_on_disks(), full * 6 / 10);
  EXPECT_FALSE(rig->clean());
  filler.verify();
}

TEST_P(Space, TinySegmentsAreMerged) {
  for (int i = 0; i < 100; ++i) {
    rig.make_file(std::to_string(i), noise(100));
    rig->commit();
  }
  EXPECT_TRUE(rig->clean());
  EXPECT_LT(rig.pool->segments({}, 1000).size(), 5U);
  EXPECT_EQ(rig.problems(), "");
}

}  // namespace
}  // namespace steinerfs::files
