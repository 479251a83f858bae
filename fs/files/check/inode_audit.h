#pragma once

#include "fs/files/check/segment_audit.h"

namespace steinerfs::files {

// Checks the keys of one inode against each other, as a walk of the tree meets them.
class InodeAudit {
 public:
  InodeAudit(const Volume& volume, Findings& findings, SegmentAudit& segments, InodeId id)
      : volume_(volume), findings_(findings), segments_(segments), id_(id) {}

  InodeId id() const { return id_; }
  // Throws EIO for an entry that makes no sense, and should be erased.
  void add(const ParsedKey& key, ByteView value);
  void finish();

 private:
  void require_type(std::uint32_t type);
  void add_xattr(std::string_view name);
  void add_entry(const Link& link);
  void add_name(const Link& link);
  void add_extent(const Extent& extent);
  void note_gap(std::uint64_t end, const std::string& next_key);

  void rebuild();
  void check_record(const Inode& stored);
  void check_orphan_key(const Inode& inode);
  void fill_gaps();

  const Volume& volume_;
  Findings& findings_;
  SegmentAudit& segments_;
  const InodeId id_;

  std::optional<Inode> record_;
  std::uint32_t type_ = 0;  // the record's, or what the other keys suggest
  std::optional<std::size_t> target_size_;
  std::string last_xattr_;
  std::uint32_t xattr_names_size_ = 0;
  std::uint32_t subdirectories_ = 0;
  std::uint64_t next_position_ = kFirstPosition;
  std::uint64_t allocated_ = 0;
  std::uint64_t data_end_ = 0;
  std::vector<Extent> gaps_;  // between extents, where unreadable keys may have held more
};

}  // namespace steinerfs::files
