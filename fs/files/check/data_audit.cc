// Reads all file data of an encrypted pool, so that each tag is checked.

#include "fs/files/check/findings.h"

namespace steinerfs::files {
namespace {

constexpr std::uint64_t kAuditStep = kMiB;
constexpr std::size_t kExtentsPerLock = 256;

// Halves what cannot be read, down to single units.
void authenticate(const Volume& volume, Findings& findings, InodeId inode, const Extent& extent) {
  try {
    volume.data.read({&extent, 1});
    return;
  } catch (const Error& error) {
    // Bytes that moved since the lookup were checked by the cleaner, or are gone.
    if (error.code() == ESTALE) return;
    if (error.code() != EIO) throw;
  }
  const std::uint64_t units = divide_up(extent.skip + extent.size, kUnitSize);
  if (units == 1) return findings.add_damage(inode, {extent.offset, extent.size});
  const std::uint64_t middle = extent.offset + units / 2 * kUnitSize - extent.skip;
  authenticate(volume, findings, inode, extent.clip(0, middle));
  authenticate(volume, findings, inode, extent.clip(middle, extent.end()));
}

}  // namespace

void audit_data(const Volume& volume, Findings& findings) {
  for (std::optional<std::string> next = ""; next;) {
    const std::string from = *std::exchange(next, std::nullopt);
    std::vector<std::pair<InodeId, Extent>> extents;
    ReadLock lock(volume.lock);
    walk_readable(volume, from, [&](index::Key key, ByteView value) {
      if (extents.size() == kExtentsPerLock) next = key;
      if (next || kind_of(key) != KeyKind::kExtent) return !next;
      const ParsedKey parsed = parse_key(key);
      const Extent extent = decode_extent(parsed.number, value, true);
      if (!extent.is_lost()) extents.emplace_back(parsed.inode, extent);
      return true;
    });
    lock.unlock();
    for (const auto& [inode, extent] : extents) {
      for (std::uint64_t at = extent.offset; at < extent.end(); at += kAuditStep) {
        findings.report_progress();
        authenticate(volume, findings, inode, extent.clip(at, at + kAuditStep));
      }
    }
  }
}

}  // namespace steinerfs::files
