#include "tests/fuzz/targets/specimen.h"

#include <sys/stat.h>

#include <set>

#include "codec/catalog.h"
#include "fs/crypt/key.h"

namespace steinerfs::fuzz {
namespace {

using files::kRootInode;

void write_zeros(files::Files& files, files::InodeId file, std::uint64_t offset, std::size_t size) {
  files.write(file, offset, Bytes(size));
}

// Contents are zeros, so that the regions are mostly records.
void make_files(files::Files& files) {
  const files::InodeId folder = files.create(kRootInode, "dir", {.mode = S_IFDIR | 0755}).inode;
  const files::InodeId file = files.create(folder, "file", {.mode = S_IFREG | 0644}).inode;
  // Enough commits to move the segment table out of the root.
  for (std::uint64_t i = 0; i < 130; ++i) {
    write_zeros(files, file, 0, 100);
    files.commit();
  }
  write_zeros(files, file, 9000, 9000);
  files.link(file, kRootInode, "twin");
  files.create(kRootInode, "link", {.mode = S_IFLNK | 0777, .target = "dir/file"});
  // Too much for one node of the tree.
  files.set_xattr(file, "user.large", Bytes(17'000));
  const files::InodeId orphan = files.create(folder, "open", {.mode = S_IFREG | 0644}).inode;
  write_zeros(files, orphan, 0, 10);
  files.retain(orphan);
  files.unlink(folder, "open");
  files.commit();

  write_zeros(files, file, 50, 100);
  files.sync();
  files.rename(folder, "file", kRootInode, "moved");
  files.set_attributes(file, {.size = 12'000});
  files.sync();
}

}  // namespace

pool::OpenOptions open_options(testing::MemoryDisks& disks, pool::Lock lock) {
  return {.lock = lock, .threads = false, .make_node = disks.factory()};
}

Specimen::Specimen(const char* spec, bool encrypted) {
  testing::MemoryDisks disks;
  pool::FormatOptions options{.code = std::make_shared<codec::Code>(codec::make_code(spec)),
                              .shard_size = 16 * kKiB,
                              .make_node = disks.factory()};
  if (encrypted) {
    key_ = std::make_shared<crypt::MasterKey>(crypt::MasterKey::generate());
    options.key_envelope = crypt::make_envelope(*key_, bytes_of("secret"), crypt::kCheapScrypt);
  }
  paths_ = testing::MemoryDisks::paths(options.code->node_count());
  pool::format(paths_, options);
  populate(disks);
  for (const std::string& path : paths_) {
    Blobs& blobs = nodes_.emplace_back();
    for (const std::string& name : disks.blob_names(path)) blobs[name] = disks.blob(path, name);
    // The rest is zeros and old records, and would be copied for each input.
    if (blobs.contains("journal")) blobs["journal"].resize(4 * Buffer::kAlignment);
  }
  find_regions();
}

files::Options Specimen::files_options() const {
  return {.key = key_, .threads = false, .root_user = 0, .root_group = 0, .clock = [] {
            return files::Time{1};
          }};
}

void Specimen::populate(testing::MemoryDisks& disks) const {
  pool::Pool pool(paths_, open_options(disks, pool::Lock::kExclusive));
  pool.begin_writing();
  files::Files files(pool, files_options());
  make_files(files);
}

void Specimen::find_regions() {
  constexpr std::size_t kRegionSize = 512;
  constexpr std::size_t kChecksumSize = 8;
  std::set<std::pair<std::string, std::size_t>> seen;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    for (const auto& [name, bytes] : nodes_[node]) {
      for (std::size_t offset = 0; offset < bytes.size(); offset += kRegionSize) {
        std::size_t size = kRegionSize - kChecksumSize;
        while (size > 0 && bytes[offset + size - 1] == 0) --size;
        if (size == 0 || !seen.emplace(name, offset).second) continue;
        regions_.push_back({node, name, offset, size + kChecksumSize});
      }
    }
  }
}

void Specimen::install(testing::MemoryDisks& disks, ByteView patches) const {
  constexpr std::size_t kLongestPatch = 12;
  std::vector<Blobs> nodes = nodes_;
  for (ByteReader in(patches); in.rest().size() >= kLongestPatch;) {
    const Region& region = regions_[in.u16() % regions_.size()];
    const std::size_t offset = region.offset + 2 * in.u8() % region.size;
    const std::uint8_t how = in.u8();
    const ByteView mask = in.raw(8).first(1 + how % 8);
    // Copies of a shard differ in the position that ends their name.
    const std::string stem = region.blob.substr(0, region.blob.find('.'));
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const auto blob = nodes[node].lower_bound(stem);
      if (blob == nodes[node].end() || !blob->first.starts_with(stem)) continue;
      if (how >= 0x80 && node != region.node) continue;
      for (std::size_t i = 0; i < mask.size() && offset + i < blob->second.size(); ++i) {
        blob->second[offset + i] ^= mask[i];
      }
    }
  }
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    disks.factory()(paths_[node])->create(nullptr);
    for (auto& [name, bytes] : nodes[node]) disks.set_blob(paths_[node], name, std::move(bytes));
  }
}

}  // namespace steinerfs::fuzz
