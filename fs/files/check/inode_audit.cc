#include "fs/files/check/inode_audit.h"

#include "fs/files/directory.h"
#include "fs/files/xattr_store.h"

namespace steinerfs::files {
namespace {

// The other copy of a link: whether it can be read, and what it says.
struct Twin {
  bool readable = true;
  bool exists = false;
  bool matches = false;
};

Twin find_twin(const Volume& volume, const std::string& key, const Bytes& expected) {
  try {
    const std::optional<index::Value> value = volume.tree.find(key);
    return {.exists = value.has_value(),
            .matches = value && std::ranges::equal(value->bytes, expected)};
  } catch (const Error&) {
    return {.readable = false};
  }
}

bool is_whole_xattr(const Volume& volume, const Inode& owner, std::string_view name) {
  try {
    return find_xattr(volume, owner, name).has_value();
  } catch (const Error&) {
    return false;
  }
}

Fix storing(const Inode& inode) {
  return putting(first_key(inode.inode, KeyKind::kInode), encode_inode(inode));
}

}  // namespace

void InodeAudit::add(const ParsedKey& key, ByteView value) {
  switch (key.kind) {
    case KeyKind::kInode:
      record_ = decode_inode(id_, value);
      if (id_ == kRootInode && (!record_->is_directory() || record_->links == 0)) {
        record_.reset();
        throw Error(EIO, "the root is not a directory");
      }
      type_ = record_->type();
      return;
    case KeyKind::kTarget:
      require_type(S_IFLNK);
      target_size_ = value.size();
      return;
    case KeyKind::kXattr:
      if (key.name != last_xattr_) add_xattr(key.name);
      return;
    case KeyKind::kEntry:
      return add_entry(decode_entry(key.number, value));
    case KeyKind::kName:
      return add_name(decode_name(key.name, value));
    default:
      return add_extent(decode_extent(key.number, value, volume_.cipher != nullptr));
  }
}

void InodeAudit::require_type(std::uint32_t type) {
  if (type_ == 0) type_ = id_ == kRootInode ? S_IFDIR : type;
  if (type_ != type) throw Error(EIO, "it has a record of another type of file");
}

void InodeAudit::add_xattr(std::string_view name) {
  last_xattr_ = name;
  Inode owner;
  owner.inode = id_;
  owner.xattr_names_size = 1;
  if (is_whole_xattr(volume_, owner, name)) {
    xattr_names_size_ += static_cast<std::uint32_t>(name.size() + 1);
  } else if (!record_ || record_->links > 0) {
    const auto remove = [owner, xattr = last_xattr_](Transaction& transaction) mutable {
      if (is_whole_xattr(transaction.volume(), owner, xattr)) return;  // The fault has passed.
      stage_xattr_removal(transaction, owner, xattr);
    };
    findings_.add_problem(id_, fmt::format("a part of its attribute {} is lost", name), remove);
  }
}

// Of two copies of a link, one that is missing is made again; where they differ, the name holds.
void InodeAudit::add_entry(const Link& link) {
  require_type(S_IFDIR);
  next_position_ = std::max(next_position_, link.position + 1);
  if (link.type == S_IFDIR) ++subdirectories_;
  const std::string key = name_key(id_, link.name);
  const Twin twin = find_twin(volume_, key, encode_name(link));
  if (twin.matches || !twin.readable) return;
  findings_.add_problem(
      id_, fmt::format("'{}' is listed but cannot be looked up", link.name),
      twin.exists ? erasing(entry_key(id_, link.position)) : putting(key, encode_name(link)));
}

void InodeAudit::add_name(const Link& link) {
  require_type(S_IFDIR);
  next_position_ = std::max(next_position_, link.position + 1);
  const std::string key = entry_key(id_, link.position);
  const Twin twin = find_twin(volume_, key, encode_entry(link));
  if (twin.matches || !twin.readable) return;
  findings_.add_problem(
      id_, fmt::format("'{}' can be looked up but is not listed", link.name),
      twin.exists ? erasing(name_key(id_, link.name)) : putting(key, encode_entry(link)));
}

void InodeAudit::add_extent(const Extent& extent) {
  require_type(S_IFREG);
  if (extent.offset < data_end_) throw Error(EIO, "two of its extents overlap");
  note_gap(extent.offset, extent_key(id_, extent.end()));
  data_end_ = extent.end();
  allocated_ += extent.size;
  segments_.count(extent.address.segment, extent.live_bytes());
  if (record_ && record_->links == 0) return;
  const std::uint64_t size = record_ && record_->trimming ? record_->size : kMaxFileSize;
  for (const Extent& part : segments_.lost_parts(extent)) {
    if (part.offset < size) findings_.add_damage(id_, {part.offset, part.clip(0, size).size});
  }
}

void InodeAudit::note_gap(std::uint64_t end, const std::string& next_key) {
  if (end > data_end_ && findings_.overlaps_lost_keys({extent_key(id_, data_end_ + 1), next_key})) {
    gaps_.push_back({.offset = data_end_, .size = end - data_end_});
  }
}

void InodeAudit::finish() {
  if (number(id_) >= volume_.next_inode) {
    findings_.add_problem(
        id_, "its inode number is not set aside",
        [id = id_](Transaction& transaction) { transaction.volume().next_inode = number(id) + 1; });
  }
  if (!record_) return rebuild();
  ++(record_->is_directory() ? findings_.totals.directories : findings_.totals.files);
  findings_.totals.bytes += allocated_;
  check_orphan_key(*record_);
  // One that is being freed may lack anything.
  if (record_->links > 0) check_record(*record_);
}

// Without the gaps filled, lost bytes would read as the zeros of a hole.
void InodeAudit::fill_gaps() {
  for (const Extent& gap : gaps_) {
    findings_.add_damage(id_, {gap.offset, gap.size});
    findings_.add_problem(id_,
                          fmt::format("the place of {} bytes at {} is lost", gap.size, gap.offset),
                          putting(extent_key(id_, gap.end()), encode_extent(gap)), true);
    allocated_ += gap.size;
  }
}

void InodeAudit::rebuild() {
  if (type_ == 0 && id_ != kRootInode) {
    const KeyRange keys = keys_of(id_);
    findings_.add_problem(id_, "only attributes are left of it", [keys](Transaction& transaction) {
      transaction.volume().tree.erase_range(keys.low, keys.high);
    });
    return;
  }
  findings_.add_damage(id_);
  fill_gaps();
  Inode inode = empty_directory(id_, kRootInode, 0700, volume_.now());
  if (type_ == S_IFREG || type_ == S_IFLNK) {
    inode.mode = type_ | (type_ == S_IFREG ? 0600 : 0777);
    inode.links = 1;
    inode.size = target_size_.value_or(data_end_);
    inode.allocated = allocated_;
  } else {
    inode.links += subdirectories_;
    inode.next_position = next_position_;
  }
  inode.xattr_names_size = xattr_names_size_;
  findings_.add_problem(id_, "its owner, mode, size and times are lost", storing(inode));
}

void InodeAudit::check_record(const Inode& stored) {
  Inode mended = stored;
  mended.xattr_names_size = xattr_names_size_;
  if (stored.is_regular()) {
    note_gap(stored.size, keys_of(id_).high);
    if (allocated_ < stored.allocated) fill_gaps();
    mended.allocated = allocated_;
    if (!stored.trimming) mended.size = std::max(stored.size, data_end_);
  } else if (stored.is_directory()) {
    mended.next_position = std::max(stored.next_position, next_position_);
    if (findings_.overlaps_lost_keys(
            {first_key(id_, KeyKind::kEntry), first_key(id_, KeyKind::kExtent)})) {
      findings_.add_damage(id_);
    } else {
      mended.links = 2 + subdirectories_;
    }
    if (id_ == kRootInode) mended.parent = kRootInode;
  } else if (type_ == S_IFLNK && target_size_ != stored.size) {
    findings_.add_damage(id_);
  }
  if (mended.xattr_names_size < stored.xattr_names_size) findings_.add_damage(id_);
  if (encode_inode(mended) != encode_inode(stored)) {
    findings_.add_problem(id_, "its inode does not agree with what it holds", storing(mended));
  }
}

void InodeAudit::check_orphan_key(const Inode& inode) {
  if (inode.links > 0 && !inode.trimming) return;
  const Twin key = find_twin(volume_, orphan_key(id_), {});
  if (key.exists || !key.readable) return;
  findings_.add_problem(id_, "its space would never be freed", putting(orphan_key(id_), {}));
}

}  // namespace steinerfs::files
