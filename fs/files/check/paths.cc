#include "fs/files/check/paths.h"

#include "fs/files/check/findings.h"
#include "fs/files/directory.h"

namespace steinerfs::files {
namespace {

// Two walks do unless directories are unreadable, each of which costs one more.
constexpr int kMostWalks = 8;
constexpr std::size_t kLongestPath = 16 * kKiB;

}  // namespace

Paths::Paths(const Volume& volume, const std::set<InodeId>& inodes) {
  bool searching = false;
  for (const InodeId inode : inodes) searching |= want_with_ancestors(volume, inode);
  for (int walks = 0; searching && walks < kMostWalks; ++walks) {
    std::set<InodeId> directories;
    walk_readable(volume, {}, [&](index::Key key, ByteView value) {
      const KeyKind kind = kind_of(key);
      if (kind != KeyKind::kEntry && kind != KeyKind::kName) return true;
      const ParsedKey parsed = parse_key(key);
      const Link link = kind == KeyKind::kEntry ? decode_entry(parsed.number, value)
                                                : decode_name(parsed.name, value);
      const auto name = names_.find(link.inode);
      if (name != names_.end() && name->second.directory == kNoInode) {
        name->second = {parsed.inode, std::string(link.name)};
        directories.insert(parsed.inode);
      }
      return true;
    });
    searching = false;
    for (const InodeId directory : directories) searching |= want_with_ancestors(volume, directory);
  }
}

// True if it was not wanted before.
bool Paths::want_with_ancestors(const Volume& volume, InodeId inode) {
  const std::size_t before = names_.size();
  try {
    climb(volume, inode,
          [this](InodeId id) { return id > kRootInode && names_.try_emplace(id).second; });
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the next walk finds its directory
  }
  return names_.size() > before;
}

std::string Paths::of(InodeId inode) const {
  std::string path;
  while (inode != kRootInode) {
    const auto name = names_.find(inode);
    if (name == names_.end() || name->second.directory == kNoInode || path.size() > kLongestPath) {
      return fmt::format("<inode {}>{}", number(inode), path);
    }
    path.insert(0, '/' + name->second.text);
    inode = name->second.directory;
  }
  return path.empty() ? "/" : path;
}

}  // namespace steinerfs::files
