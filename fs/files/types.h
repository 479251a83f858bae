#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace steinerfs::files {

// Never used for a second file, so a generation number can be constant.
enum class InodeId : std::uint64_t {};
inline constexpr InodeId kRootInode{1};

inline constexpr std::size_t kMaxNameSize = 255;
inline constexpr std::size_t kMaxTargetSize = 4095;
inline constexpr std::size_t kMaxXattrSize = 65536;
// Of all the names of one inode's xattrs, each with a NUL: what listxattr(2) can return.
inline constexpr std::size_t kMaxXattrNamesSize = 65536;
inline constexpr std::uint32_t kMaxLinks = 65000;
inline constexpr std::uint64_t kMaxFileSize = INT64_MAX;
inline constexpr std::uint32_t kBlockSize = 4096;

struct Time {
  std::int64_t seconds = 0;  // since 1970
  std::uint32_t nanoseconds = 0;

  auto operator<=>(const Time&) const = default;
};

struct Attributes {
  InodeId inode{};
  std::uint32_t mode = 0;  // type and permissions, as in stat(2)
  std::uint32_t links = 0;
  std::uint32_t user = 0;
  std::uint32_t group = 0;
  std::uint64_t device = 0;
  std::uint64_t size = 0;
  std::uint64_t allocated = 0;  // bytes that are not holes; st_blocks is this / 512, rounded up
  Time accessed;
  Time modified;
  Time changed;
};

// A new inode of any type.
struct NewFile {
  std::uint32_t mode = 0;   // with its type, and the umask not yet applied
  std::uint32_t umask = 0;  // ignored under a default ACL
  std::uint32_t user = 0;
  std::uint32_t group = 0;
  std::uint64_t device = 0;  // of a device file
  std::string_view target;   // of a symbolic link
};

// Stands for the present time in a Change.
inline constexpr Time kNow{.seconds = 0, .nanoseconds = UINT32_MAX};

// What set_attributes() alters. The change time always becomes the present, and so does the
// modification time where a size is given and no time.
struct Change {
  std::optional<std::uint32_t> mode;  // type bits are ignored
  std::optional<std::uint32_t> user;
  std::optional<std::uint32_t> group;
  std::optional<std::uint64_t> size;
  std::optional<Time> accessed;
  std::optional<Time> modified;
};

struct DirectoryEntry {
  std::string_view name;
  InodeId inode{};
  std::uint32_t type = 0;  // the S_IFMT bits
  // Where to go on after this entry. Valid for ever, across changes and remounts.
  std::uint64_t next_offset = 0;
};

// For statfs(2), in bytes and inodes.
struct Usage {
  std::uint64_t total = 0;
  std::uint64_t free = 0;
  std::uint64_t inodes = 0;
  std::uint64_t free_inodes = 0;
};

}  // namespace steinerfs::files
