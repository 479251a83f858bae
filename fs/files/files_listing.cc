// Listing directories.

#include "fs/files/directory.h"
#include "fs/files/files.h"
#include "fs/files/parts.h"

namespace steinerfs::files {
namespace {

DirectoryEntry entry_for(const Link& link) {
  return {link.name, link.inode, link.type, link.position + 1};
}

void list_links(const Volume& volume, InodeId id, std::uint64_t position,
                const std::function<bool(const Link&)>& visit) {
  const Inode directory = volume.inode(id);
  if (!directory.is_directory()) throw Error(ENOTDIR, "inode {} is not a directory", number(id));
  if (position == 0 && !visit({".", 0, id, S_IFDIR})) return;
  if (position <= 1 && !visit({"..", 1, directory.parent, S_IFDIR})) return;
  volume.scan({entry_key(id, position), keys_of(id, KeyKind::kEntry).high},
              [&](index::Key key, ByteView value) {
                return visit(decode_entry(parse_key(key).number, value));
              });
}

template <typename Read>
auto unless_damaged(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const Error&) {
    return std::nullopt;
  }
}

bool has_entry(const Volume& volume, InodeId directory, const Link& link) {
  const auto compare = [&] {
    const std::optional<index::Value> value = volume.tree.find(entry_key(directory, link.position));
    return value && decode_entry(link.position, value->bytes) == link;
  };
  return unless_damaged(compare).value_or(false);
}

}  // namespace

void Files::list(InodeId directory, std::uint64_t offset,
                 const std::function<bool(const DirectoryEntry&)>& visit) {
  const ReadLock lock(parts_->volume.lock);
  list_links(parts_->volume, directory, offset,
             [&](const Link& link) { return visit(entry_for(link)); });
}

void Files::list_with_attributes(
    InodeId directory, std::uint64_t offset,
    const std::function<bool(const DirectoryEntry&, const Attributes*)>& visit) {
  const Volume& volume = parts_->volume;
  const ReadLock lock(volume.lock);
  bool visited = false;
  try {
    list_links(volume, directory, offset, [&](const Link& link) {
      std::optional<Inode> inode;
      if (link.position >= kFirstPosition) {
        inode = unless_damaged([&] { return linked_inode(volume, link); });
      }
      if (!visit(entry_for(link), inode ? &*inode : nullptr)) return false;
      if (inode) parts_->count_lookup(*inode);
      visited = true;
      return true;
    });
  } catch (const Error&) {
    if (!visited) throw;
  }
}

bool Files::salvage_directory(InodeId directory,
                              const std::function<void(const DirectoryEntry&)>& visit) {
  const Volume& volume = parts_->volume;
  const ReadLock lock(volume.lock);
  bool whole = !volume.outdated.contains(directory);
  const auto salvage = [&](KeyKind kind) {
    const auto visit_key = [&](index::Key key, ByteView value) {
      const std::optional<Link> link = unless_damaged([&] {
        const ParsedKey parsed = parse_key(key);
        return kind == KeyKind::kEntry ? decode_entry(parsed.number, value)
                                       : decode_name(parsed.name, value);
      });
      whole = whole && link;
      if (link && (kind == KeyKind::kEntry || !has_entry(volume, directory, *link))) {
        visit(entry_for(*link));
      }
      return true;
    };
    const KeyRange keys = keys_of(directory, kind);
    volume.tree.walk(
        {keys.low, keys.high},
        {.entry = visit_key, .lost = [&](const auto&, const auto&) { whole = false; }});
  };
  salvage(KeyKind::kEntry);
  // Each name is stored twice, and the second copy may have survived.
  if (!whole) salvage(KeyKind::kName);
  return whole;
}

}  // namespace steinerfs::files
