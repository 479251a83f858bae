// What programs expect of names, attributes and holes.

#include <fcntl.h>
#include <sys/xattr.h>

#include <cstdio>

#include "fs/files/acl.h"
#include "tests/files/rig.h"

namespace steinerfs::files {
namespace {

using Names = std::vector<std::string>;

class Posix : public ::testing::Test {
 protected:
  Rig rig;
};

// user::OWNER, user:1000:rwx, group::r-x, mask::MASK, other::OTHER
Bytes acl_with(std::uint16_t owner, std::uint16_t mask, std::uint16_t other) {
  ByteWriter writer;
  writer.u32(2);
  using Entry = std::pair<std::uint16_t, std::uint16_t>;
  for (const auto& [tag, permissions] :
       {Entry{1, owner}, Entry{2, 7}, Entry{4, 5}, Entry{0x10, mask}, Entry{0x20, other}}) {
    writer.u16(tag);
    writer.u16(permissions);
    writer.u32(tag == 2 ? 1000 : UINT32_MAX);
  }
  return writer.take();
}

TEST_F(Posix, ErrorsAreThoseOfExt4) {
  const InodeId file = rig.make("file");
  const InodeId directory = rig.make("directory", S_IFDIR);
  EXPECT_ERRNO(rig.make("file"), EEXIST);
  EXPECT_ERRNO(rig.make("x", S_IFREG, file), ENOTDIR);
  EXPECT_ERRNO(rig.make(std::string(256, 'x')), ENAMETOOLONG);
  EXPECT_ERRNO(rig->lookup(kRootInode, std::string(256, 'x')), ENAMETOOLONG);
  EXPECT_ERRNO(rig.make("a/b"), EINVAL);
  EXPECT_ERRNO(rig->unlink(kRootInode, "directory"), EISDIR);
  EXPECT_ERRNO(rig->unlink(kRootInode, "absent"), ENOENT);
  EXPECT_ERRNO(rig->remove_directory(kRootInode, "file"), ENOTDIR);
  EXPECT_ERRNO(rig->link(directory, kRootInode, "x"), EPERM);
  EXPECT_ERRNO(rig->read(directory, 0, 1), EISDIR);
  EXPECT_ERRNO(rig->read_link(file), EINVAL);
  EXPECT_ERRNO(rig->write(file, kMaxFileSize, noise(1)), EFBIG);
  EXPECT_ERRNO(rig->allocate(file, FALLOC_FL_COLLAPSE_RANGE, 0, 1), EOPNOTSUPP);
  EXPECT_ERRNO(rig->allocate(file, 0, 0, 1024 * kMiB), ENOSPC);
  EXPECT_ERRNO(rig->rename(kRootInode, "file", kRootInode, "x", 64), EINVAL);
  EXPECT_ERRNO(rig->rename(kRootInode, "file", kRootInode, "directory", RENAME_NOREPLACE), EEXIST);
  EXPECT_ERRNO(rig->rename(kRootInode, "file", kRootInode, "x", RENAME_EXCHANGE), ENOENT);
  const std::string target(4096, 't');
  EXPECT_ERRNO(rig->create(kRootInode, "x", {.mode = S_IFLNK, .target = target}), ENAMETOOLONG);
  EXPECT_EQ(rig.names(), (Names{"file", "directory"}));
  EXPECT_EQ(rig.problems(), "");
}

TEST_F(Posix, EverythingSurvivesARemount) {
  const std::string name = "\xff\n\"" + std::string(252, 'n');
  const std::string target(kMaxTargetSize, 't');
  const Time early{-315'619'200, 999'999'999};
  const Time late{4'323'283'200, 1};
  const InodeId link = rig->create(kRootInode, "link", {.mode = S_IFLNK, .target = target}).inode;
  const InodeId device =
      rig->create(kRootInode, name,
                  {.mode = S_IFBLK | 0666, .umask = 027, .user = 5, .device = 0x801})
          .inode;
  rig->set_attributes(device, {.group = 6, .accessed = early, .modified = late});
  rig.remount();
  EXPECT_EQ(rig->read_link(link), target);
  const Attributes found = rig->lookup(kRootInode, name).value();
  EXPECT_EQ(std::tie(found.inode, found.mode, found.user, found.group, found.device),
            std::tuple(device, S_IFBLK | 0640U, 5U, 6U, 0x801U));
  EXPECT_EQ(found.accessed, early);
  EXPECT_EQ(found.modified, late);
}

TEST_F(Posix, TimesMoveWithWhatChanges) {
  const InodeId file = rig.make_file("file", noise(10));
  const Attributes before = rig->attributes(file);
  rig.contents(file);
  rig->rename(kRootInode, "file", kRootInode, "renamed");
  const Attributes renamed = rig->attributes(file);
  EXPECT_EQ(renamed.accessed, before.accessed);
  EXPECT_EQ(renamed.modified, before.modified);
  EXPECT_GT(renamed.changed, before.changed);
  EXPECT_EQ(rig->attributes(kRootInode).modified, renamed.changed);
  EXPECT_GT(rig->set_attributes(file, {.size = 0}).modified, renamed.changed);
}

TEST_F(Posix, DirectoriesKnowTheirParentsAndChildren) {
  const InodeId outer = rig.make("outer", S_IFDIR);
  const InodeId inner = rig.make("inner", S_IFDIR);
  rig->rename(kRootInode, "inner", outer, "inner", RENAME_WHITEOUT);
  EXPECT_EQ(rig.find("..", inner), outer);
  EXPECT_EQ(rig->attributes(outer).links, 3U);
  EXPECT_EQ(rig->attributes(kRootInode).links, 3U);
  EXPECT_EQ(rig->lookup(kRootInode, "inner")->mode, S_IFCHR);
  EXPECT_EQ(rig.problems(), "");
}

TEST_F(Posix, AListingMeetsEachNameOnceWhileItChanges) {
  for (int i = 0; i < 3000; ++i) rig.make(std::to_string(i));
  int seen = 0;
  for (std::uint64_t offset = 2;; ++seen) {
    std::string name;
    rig->list(kRootInode, offset, [&](const DirectoryEntry& entry) {
      name = entry.name;
      offset = entry.next_offset;
      return false;
    });
    if (name.empty()) break;
    ASSERT_EQ(name, std::to_string(seen));
    seen % 2 == 0 ? rig->unlink(kRootInode, name)
                  : rig->rename(kRootInode, name, kRootInode, name + "x");
    if (seen == 1000) rig.remount();
  }
  EXPECT_EQ(seen, 3000);
}

TEST_F(Posix, AnUnlinkedFileLivesWhileItIsHeld) {
  rig.options.count_lookups = true;
  rig.remount();
  const InodeId file = rig.make_file("file", noise(100));
  rig->list_with_attributes(kRootInode, 0, [](const auto&, const auto*) { return true; });
  rig->unlink(kRootInode, "file");
  rig->forget(file, 1);
  EXPECT_EQ(rig.contents(file), noise(100));
  EXPECT_ERRNO(rig->link(file, kRootInode, "again"), ENOENT);
  EXPECT_EQ(rig.problems(), "");
  rig->forget(file, 1);
  EXPECT_FALSE(rig->lookup(file, "."));
}

TEST_F(Posix, HolesCostNothingAndCanBeFound) {
  constexpr std::uint64_t kFar = std::uint64_t{1} << 40;
  const InodeId file = rig.make_file("sparse", noise(4096));
  rig->write(file, kFar, noise(8192));
  rig->allocate(file, 0, kFar, kMiB);
  const InodeId copy = rig.make("copy");
  EXPECT_EQ(rig->copy_range(file, 0, copy, 0, kMaxFileSize), kFar + kMiB);
  for (const InodeId inode : {file, copy}) {
    EXPECT_EQ(rig->attributes(inode).allocated, 12288U);
    EXPECT_EQ(rig->seek_hole(inode, 0), 4096U);
    EXPECT_EQ(rig->seek_data(inode, 4096), kFar);
    EXPECT_EQ(rig->seek_hole(inode, kFar + 1), kFar + 8192);
    EXPECT_EQ(rig->seek_data(inode, kFar + 8192), std::nullopt);
    EXPECT_EQ(rig->seek_hole(inode, kFar + kMiB), std::nullopt);
  }
  rig->write(file, kMaxFileSize - 1, bytes_of("z"));
  EXPECT_EQ(text_of(join(rig->read(file, kMaxFileSize - 1, 9)).span()), "z");
}

TEST_F(Posix, XattrsKeepToTheirLimits) {
  const InodeId file = rig.make("file");
  rig->set_xattr(file, "user.big", noise(kMaxXattrSize));
  rig->set_xattr(file, "user.empty", {}, XATTR_CREATE);
  EXPECT_EQ(rig->get_xattr(file, "user.big"), noise(kMaxXattrSize));
  EXPECT_EQ(rig->get_xattr(file, "user.empty"), Bytes());
  EXPECT_EQ(rig->get_xattr(file, "user.bi"), std::nullopt);
  EXPECT_ERRNO(rig->set_xattr(file, "user.x", noise(kMaxXattrSize + 1)), E2BIG);
  EXPECT_ERRNO(rig->set_xattr(file, "user.big", {}, XATTR_CREATE), EEXIST);
  EXPECT_ERRNO(rig->set_xattr(file, "user.x", {}, XATTR_REPLACE), ENODATA);
  EXPECT_ERRNO(rig->set_xattr(file, "other.x", {}), EOPNOTSUPP);
  EXPECT_ERRNO(rig->set_xattr(file, "user." + std::string(251, 'x'), {}), ERANGE);
  EXPECT_ERRNO(rig->remove_xattr(file, "user.x"), ENODATA);
  EXPECT_ERRNO(
      for (int i = 0; i < 256; ++i) rig->set_xattr(file, fmt::format("user.{:250}", i), {}),
      ENOSPC);
  EXPECT_EQ(rig->list_xattrs(file).size(), 257U);
}

TEST_F(Posix, ADefaultAclReplacesTheUmask) {
  const InodeId directory = rig.make("directory", S_IFDIR | S_ISGID | 0755);
  rig->set_attributes(directory, {.group = 77});
  rig->set_xattr(directory, kDefaultAcl, acl_with(7, 7, 5));
  const Attributes file = rig->create(directory, "file", {.mode = S_IFREG | 0666, .umask = 077});
  EXPECT_EQ(file.mode, S_IFREG | 0664U);
  EXPECT_EQ(file.group, 77U);
  EXPECT_EQ(rig->get_xattr(file.inode, kAccessAcl), acl_with(6, 6, 4));
  EXPECT_EQ(rig->get_xattr(file.inode, kDefaultAcl), std::nullopt);
  const Attributes inner = rig->create(directory, "inner", {.mode = S_IFDIR | 0777, .umask = 077});
  EXPECT_EQ(inner.mode, S_IFDIR | S_ISGID | 0775U);
  EXPECT_EQ(rig->get_xattr(inner.inode, kDefaultAcl), acl_with(7, 7, 5));
}

TEST_F(Posix, AnAclAndTheModeFollowEachOther) {
  const InodeId file = rig.make("file", S_IFREG | S_ISGID | 0644);
  rig->set_xattr(file, kAccessAcl, acl_with(7, 1, 0));
  EXPECT_EQ(rig->attributes(file).mode, S_IFREG | S_ISGID | 0710U);
  rig->set_attributes(file, {.mode = S_ISGID | 0462});
  EXPECT_EQ(rig->get_xattr(file, kAccessAcl), acl_with(4, 6, 2));

  Bytes minimal = acl_with(6, 0, 4);
  minimal.erase(minimal.begin() + 28, minimal.begin() + 36);
  EXPECT_ERRNO(rig->set_xattr(file, kAccessAcl, minimal), EINVAL);
  minimal.erase(minimal.begin() + 12, minimal.begin() + 20);
  rig->set_xattr(file, kAccessAcl, minimal, 0, true);
  EXPECT_EQ(rig->attributes(file).mode, S_IFREG | 0654U);
  EXPECT_TRUE(rig->list_xattrs(file).empty());
  EXPECT_ERRNO(rig->set_xattr(file, kDefaultAcl, minimal), EACCES);
}

TEST_F(Posix, APoolThatIsNotWritingIsReadOnly) {
  const InodeId file = rig.make("file");
  rig.close();
  rig.open(false);
  EXPECT_ERRNO(rig.make("other"), EROFS);
  EXPECT_ERRNO(rig->write(file, 0, noise(1)), EROFS);
  EXPECT_ERRNO(rig->unlink(kRootInode, "file"), EROFS);
  EXPECT_ERRNO(rig.fsck(true), EROFS);
}

}  // namespace
}  // namespace steinerfs::files
