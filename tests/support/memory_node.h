#pragma once

#include <map>
#include <mutex>

#include "fs/io/node.h"

namespace steinerfs::testing {

// Disks in memory, one for each path, on which every write is durable at once. Thread-safe.
// Must outlive the pools that use it.
class MemoryDisks {
 public:
  explicit MemoryDisks(std::uint64_t capacity = 64 * kMiB) : capacity_(capacity) {}

  // "/d0", "/d1" and so on.
  static std::vector<std::string> paths(std::size_t count);
  io::NodeFactory factory();

  void set_capacity(const std::string& path, std::uint64_t capacity);
  // As `rm -rf`.
  void destroy(const std::string& path);
  // As `mv` and `cp -a`; both replace what is at `to`.
  void move(const std::string& from, const std::string& to);
  void copy(const std::string& from, const std::string& to);

  std::vector<std::string> blob_names(const std::string& path);
  Bytes blob(const std::string& path, const std::string& name);
  void set_blob(const std::string& path, const std::string& name, Bytes bytes);
  void remove_blob(const std::string& path, const std::string& name);
  std::uint64_t bytes_used(const std::string& path);
  // Writes, renames and removals on all disks so far.
  std::uint64_t changes();

 private:
  class DiskNode;
  class DiskBlob;
  struct Directory {
    std::uint64_t inode = 0;
    std::map<std::string, std::shared_ptr<Bytes>> blobs;
    std::uint64_t used() const;
  };

  std::shared_ptr<Directory> new_directory();
  io::DiskSpace space(const std::string& path);

  const std::uint64_t capacity_;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Directory>> directories_;
  std::map<std::string, std::uint64_t> capacities_;
  std::uint64_t next_inode_ = 1;
  std::uint64_t changes_ = 0;
};

}  // namespace steinerfs::testing
