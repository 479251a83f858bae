#include "fs/files/regular_file.h"

#include "fs/files/extent_map.h"

namespace steinerfs::files {

void require_regular(const Inode& inode) {
  if (inode.is_regular()) return;
  throw Error(inode.is_directory() ? EISDIR : EINVAL, "inode {} is not a regular file",
              number(inode.inode));
}

void require_within_limit(std::uint64_t offset, std::uint64_t size) {
  if (offset > kMaxFileSize || size > kMaxFileSize - offset) {
    throw Error(EFBIG, "a file may have at most {} bytes", kMaxFileSize);
  }
}

Inode& file_to_change(Transaction& transaction, InodeId id) {
  Inode& inode = transaction.inode(id);
  require_regular(inode);
  while (inode.trimming) {
    Transaction step(transaction.volume());
    Inode& trimmed = step.add_inode(inode);
    stage_trim(step, trimmed);
    step.apply();
    inode = trimmed;
  }
  return inode;
}

}  // namespace steinerfs::files
