#pragma once

#include <map>
#include <memory>
#include <string>

#include "tests/sim/simulator/dice.h"

namespace steinerfs::sim {

// A blob's bytes as a reader sees them, and how to take back those that were never synced.
class DiskFile {
 public:
  const Bytes& bytes() const { return bytes_; }
  // For damage, which no power cut undoes.
  Bytes& platter() { return bytes_; }

  void write(std::uint64_t offset, ByteView bytes);
  void sync();
  bool has_unsynced() const { return !unsynced_.empty(); }
  // Keeps all, none or some sectors of each unsynced write, and any size that the file had.
  void lose_unsynced(Dice& dice);

 private:
  struct Overwritten {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
    Bytes old;  // short where the write made the file grow
  };

  Bytes bytes_;
  std::vector<Overwritten> unsynced_;
  std::size_t synced_size_ = 0;
};

// One node's directory. A change of names lasts only once its folder is synced.
class Disk {
 public:
  using Names = std::map<std::string, std::shared_ptr<DiskFile>>;

  const Names& names() const { return names_; }
  std::uint64_t used() const;

  std::shared_ptr<DiskFile> create(const std::string& name);
  void rename(const std::string& from, const std::string& to);
  void remove(const std::string& name);
  void sync_folder_of(const std::string& name);

  // Each unsynced change of names is kept or lost by itself, and so is each unsynced write.
  void lose_power(Dice& dice);
  // As `cp -a` and then `sync`.
  Disk copy() const;

 private:
  struct NameChange {
    std::string removed;
    std::string added;
    std::shared_ptr<DiskFile> file;

    void apply(Names& names) const;
  };

  void change(NameChange change);

  Names names_;
  Names durable_names_;
  std::vector<NameChange> unsynced_;
};

}  // namespace steinerfs::sim
