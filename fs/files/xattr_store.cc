#include "fs/files/xattr_store.h"

namespace steinerfs::files {
namespace {

constexpr std::size_t kChunkSize = 4096;
constexpr std::size_t kSizeField = sizeof(std::uint32_t);

KeyRange chunk_keys(InodeId inode, std::string_view name) {
  return {xattr_key(inode, name, 0), key_after(xattr_key(inode, name, UINT8_MAX))};
}

std::uint32_t listed_size(std::string_view name) {
  return static_cast<std::uint32_t>(name.size() + 1);
}

}  // namespace

std::optional<Bytes> find_xattr(const Volume& volume, const Inode& inode, std::string_view name) {
  if (inode.xattr_names_size == 0) return std::nullopt;
  std::optional<Bytes> stored;
  bool in_order = true;
  volume.scan(chunk_keys(inode.inode, name), [&](index::Key key, ByteView chunk) {
    if (!stored) stored.emplace();
    in_order = parse_key(key).number * kChunkSize == stored->size();
    stored->insert(stored->end(), chunk.begin(), chunk.end());
    return in_order;
  });
  if (!stored) return std::nullopt;
  if (!in_order || stored->size() < kSizeField || stored->size() > kSizeField + kMaxXattrSize ||
      load_le<std::uint32_t>(stored->data()) != stored->size() - kSizeField) {
    throw Error(EIO, "a part of the attribute {} is missing", name);
  }
  stored->erase(stored->begin(), stored->begin() + kSizeField);
  return stored;
}

bool stage_xattr_removal(Transaction& transaction, Inode& inode, std::string_view name) {
  if (inode.xattr_names_size == 0) return false;
  bool found = false;
  transaction.volume().scan(chunk_keys(inode.inode, name), [&](index::Key key, ByteView) {
    transaction.erase(std::string(key));
    found = true;
    return true;
  });
  if (found) inode.xattr_names_size -= std::min(inode.xattr_names_size, listed_size(name));
  return found;
}

void stage_xattr(Transaction& transaction, Inode& inode, std::string_view name, ByteView value) {
  stage_xattr_removal(transaction, inode, name);
  inode.xattr_names_size += listed_size(name);
  if (inode.xattr_names_size > kMaxXattrNamesSize) {
    throw Error(ENOSPC, "the names of a file's attributes may have at most {} bytes in all",
                kMaxXattrNamesSize);
  }
  ByteWriter stored;
  stored.u32(static_cast<std::uint32_t>(value.size()));
  stored.raw(value);
  std::uint8_t index = 0;
  for (ByteView rest = stored.view(); !rest.empty();) {
    const ByteView chunk = rest.first(std::min(rest.size(), kChunkSize));
    transaction.put(xattr_key(inode.inode, name, index++), {chunk.begin(), chunk.end()});
    rest = rest.subspan(chunk.size());
  }
}

}  // namespace steinerfs::files
