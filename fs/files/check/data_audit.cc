// Reads all file data of an encrypted pool, so that each tag is checked.

#include "fs/files/check/findings.h"

namespace steinerfs::files {
namespace {

constexpr std::uint64_t kAuditStep = kMiB;
constexpr std::size_t kExtentsPerLock = 1024;

struct FileExtent {
  InodeId inode;
  Extent extent;
};

// 0, EIO or ESTALE.
int read_error(const Volume& volume, std::span<const Extent> extents) {
  try {
    volume.data.read(extents);
    return 0;
  } catch (const Error& error) {
    if (error.code() != EIO && error.code() != ESTALE) throw;
    return error.code();
  }
}

// Halves what cannot be read, down to single units.
void find_bad_units(const Volume& volume, Findings& findings, InodeId inode, const Extent& extent) {
  // Bytes that moved since the lookup were checked by the cleaner, or are gone.
  if (read_error(volume, {&extent, 1}) != EIO) return;
  const std::uint64_t units = divide_up(extent.skip + extent.size, kUnitSize);
  if (units == 1) return findings.add_damage(inode, {extent.offset, extent.size});
  const std::uint64_t middle = extent.offset + units / 2 * kUnitSize - extent.skip;
  find_bad_units(volume, findings, inode, extent.clip(0, middle));
  find_bad_units(volume, findings, inode, extent.clip(middle, extent.end()));
}

// Small files are read together, since most lie side by side.
void authenticate(const Volume& volume, Findings& findings, const std::vector<FileExtent>& batch) {
  findings.report_progress();
  std::vector<Extent> extents(batch.size());
  std::ranges::transform(batch, extents.begin(), &FileExtent::extent);
  if (extents.empty() || read_error(volume, extents) == 0) return;
  for (const auto& [inode, extent] : batch) find_bad_units(volume, findings, inode, extent);
}

// Moves `next` past the extents that it returns, and empties it at the end of the tree.
std::vector<FileExtent> next_extents(const Volume& volume, std::optional<std::string>& next) {
  const std::string from = *std::exchange(next, std::nullopt);
  std::vector<FileExtent> extents;
  const ReadLock lock(volume.lock);
  walk_readable(volume, from, [&](index::Key key, ByteView value) {
    if (extents.size() == kExtentsPerLock) next = key;
    if (next || kind_of(key) != KeyKind::kExtent) return !next;
    const ParsedKey parsed = parse_key(key);
    const Extent extent = decode_extent(parsed.number, value, true);
    if (!extent.is_lost()) extents.push_back({parsed.inode, extent});
    return true;
  });
  return extents;
}

}  // namespace

void audit_data(const Volume& volume, Findings& findings) {
  std::vector<FileExtent> batch;
  std::uint64_t batch_bytes = 0;
  for (std::optional<std::string> next = ""; next;) {
    for (const auto& [inode, extent] : next_extents(volume, next)) {
      for (std::uint64_t at = extent.offset; at < extent.end(); at += kAuditStep) {
        batch.push_back({inode, extent.clip(at, at + kAuditStep)});
        batch_bytes += round_up(batch.back().extent.plain_size(), kUnitSize);
        if (batch_bytes < kAuditStep) continue;
        authenticate(volume, findings, std::exchange(batch, {}));
        batch_bytes = 0;
      }
    }
  }
  authenticate(volume, findings, batch);
}

}  // namespace steinerfs::files
