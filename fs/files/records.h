#pragma once

// The values of the tree, apart from extents. Decoding a malformed one throws EIO.

#include <sys/stat.h>

#include <string_view>

#include "fs/base/bytes.h"
#include "fs/base/error.h"
#include "fs/files/types.h"

namespace steinerfs::files {

// Positions below this are those of "." and "..".
inline constexpr std::uint64_t kFirstPosition = 2;

struct Inode : Attributes {
  // A truncation is unfinished: extents past the size are still to be removed.
  bool trimming = false;
  // The sum over its xattrs of the name's size plus one.
  std::uint32_t xattr_names_size = 0;
  // For a directory.
  InodeId parent{};
  std::uint64_t next_position = kFirstPosition;

  std::uint32_t type() const { return mode & S_IFMT; }
  bool is_directory() const { return S_ISDIR(mode); }
  bool is_regular() const { return S_ISREG(mode); }
  void touch(Time now) { modified = changed = now; }
};

bool is_valid_type(std::uint32_t type);
Bytes encode_inode(const Inode& inode);
Inode decode_inode(InodeId id, ByteView value);

// A name in a directory. It is stored twice: by position for listing, and by name for lookup.
struct Link {
  std::string_view name;
  std::uint64_t position = 0;
  InodeId inode{};
  std::uint32_t type = 0;

  bool operator==(const Link&) const = default;
};

Bytes encode_entry(const Link& link);
Link decode_entry(std::uint64_t position, ByteView value);
Bytes encode_name(const Link& link);
Link decode_name(std::string_view name, ByteView value);

// Tells the cleaner where to look for extents in a segment. It stays after they are gone.
struct Summary {
  InodeId inode{};
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
};

Bytes encode_summary(const Summary& summary);
Summary decode_summary(ByteView value);

// Runs `parse`, which must read all of `value`, and turns any failure into EIO.
template <typename Parse>
auto decode_record(std::string_view what, ByteView value, Parse parse) {
  try {
    ByteReader reader(value);
    auto record = parse(reader);
    if (!reader.done()) throw Error(EBADMSG, "it is too long");
    return record;
  } catch (const Error& error) {
    throw Error(EIO, "{} is malformed: {}", what, error.what());
  }
}

}  // namespace steinerfs::files
