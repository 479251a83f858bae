#pragma once

// The keys of the tree: an inode number, a kind, and what the kind adds. All keys of an inode lie
// together, and inodes lie in order of creation. Inode 0 holds what belongs to no file.

#include <string>

#include "fs/files/types.h"
#include "fs/index/node.h"
#include "fs/pool/types.h"

namespace steinerfs::files {

enum class KeyKind : std::uint8_t {
  kOrphan = 1,   // + inode: it has no name, or extents past its size
  kSummary = 2,  // + segment, offset: whose bytes were written there
  kInode = 3,
  kTarget = 4,  // of a symbolic link
  kXattr = 5,   // + name, NUL, chunk
  kEntry = 6,   // + position: a directory in order of creation
  kName = 7,    // + name: the same in order of names
  kExtent = 8,  // + the file offset at which it ends
};

inline constexpr InodeId kNoInode{0};

// Owns the two ends of a run of keys.
struct KeyRange {
  std::string low;
  std::string high;
};

// The least key of a kind, and the only one of kInode and kTarget.
std::string first_key(InodeId inode, KeyKind kind);
KeyRange keys_of(InodeId inode, KeyKind kind);
KeyRange keys_of(InodeId inode);

std::string orphan_key(InodeId inode);
std::string summary_key(pool::Address address);
KeyRange summary_keys(pool::SegmentId segment);
std::string xattr_key(InodeId inode, std::string_view name, std::uint8_t chunk);
std::string entry_key(InodeId directory, std::uint64_t position);
std::string name_key(InodeId directory, std::string_view name);
std::string extent_key(InodeId inode, std::uint64_t end);

// The least key above `key`.
inline std::string key_after(index::Key key) { return std::string(key) + '\0'; }

struct ParsedKey {
  InodeId inode{};
  KeyKind kind{};
  std::uint64_t number = 0;  // the orphan, segment, chunk, position or end
  std::uint32_t offset = 0;  // of a summary
  std::string_view name;
};

// Throws EIO for bytes that none of the functions above makes.
ParsedKey parse_key(index::Key key);

// Looks no further than the kind, and never throws.
KeyKind kind_of(index::Key key);

// Whether a directory may hold this name.
bool is_valid_name(std::string_view name);

}  // namespace steinerfs::files
