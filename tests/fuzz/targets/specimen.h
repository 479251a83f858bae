#pragma once

#include "fs/files/files.h"
#include "tests/support/memory_node.h"

namespace steinerfs::fuzz {

// The disks of a small pool that has every kind of record, and crashed with a journal to replay.
class Specimen {
 public:
  Specimen(const char* spec, bool encrypted);

  const std::vector<std::string>& paths() const { return paths_; }
  files::Options files_options() const;
  // The sectors in which something is stored, cut to the part that is not padding.
  std::size_t region_count() const { return regions_.size(); }

  // Puts it on `disks`, changed by as many whole patches as there are. A patch is
  //
  //   region:u16 half_offset:u8 how:u8 mask[8]
  //
  // and XORs 1 + how % 8 bytes into that blob on every node, or with the top bit of `how` on one.
  void install(testing::MemoryDisks& disks, ByteView patches) const;

 private:
  using Blobs = std::map<std::string, Bytes>;
  struct Region {
    std::size_t node = 0;
    std::string blob;
    std::size_t offset = 0;
    std::size_t size = 0;
  };

  void populate(testing::MemoryDisks& disks) const;
  void find_regions();

  std::vector<std::string> paths_;
  std::shared_ptr<const crypt::MasterKey> key_;
  std::vector<Blobs> nodes_;
  std::vector<Region> regions_;
};

pool::OpenOptions open_options(testing::MemoryDisks& disks, pool::Lock lock);

}  // namespace steinerfs::fuzz
