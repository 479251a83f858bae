#include "fs/files/acl.h"

#include <bit>

#include "fs/base/error.h"

namespace steinerfs::files {
namespace {

constexpr std::uint32_t kAclVersion = 2;
constexpr std::size_t kAclHeaderSize = 4;
constexpr std::size_t kAclEntrySize = 8;

// In the order that entries must come in.
constexpr unsigned kOwnerTag = 0x01;
constexpr unsigned kUserTag = 0x02;
constexpr unsigned kOwningGroupTag = 0x04;
constexpr unsigned kGroupTag = 0x08;
constexpr unsigned kMaskTag = 0x10;
constexpr unsigned kOtherTag = 0x20;

constexpr unsigned kNamedTags = kUserTag | kGroupTag;
constexpr unsigned kRequiredTags = kOwnerTag | kOwningGroupTag | kOtherTag;

void require_acl(bool holds) {
  if (!holds) throw Error(EINVAL, "the ACL is not valid");
}

}  // namespace

Acl::Acl(ByteView value) {
  if (value.empty()) return;
  require_acl(value.size() % kAclEntrySize == kAclHeaderSize);
  ByteReader reader(value);
  require_acl(reader.u32() == kAclVersion);
  unsigned seen = 0;
  while (!reader.done()) {
    const Entry entry{reader.u16(), reader.u16(), reader.u32()};
    const unsigned tag = entry.tag;
    require_acl(std::has_single_bit(tag) && tag <= kOtherTag && entry.permissions <= 7);
    require_acl(seen < ((tag & kNamedTags) != 0 ? 2 * tag : tag));
    seen |= tag;
    entries_.push_back(entry);
  }
  require_acl(empty() || (seen & kRequiredTags) == kRequiredTags);
  require_acl((seen & kNamedTags) == 0 || (seen & kMaskTag) != 0);
}

Bytes Acl::encode() const {
  ByteWriter writer;
  writer.u32(kAclVersion);
  for (const Entry& entry : entries_) {
    writer.u16(entry.tag);
    writer.u16(entry.permissions);
    writer.u32(entry.id);
  }
  return writer.take();
}

int Acl::mode_shift(const Entry& entry) const {
  if (entry.tag == kOwnerTag) return 6;
  if (entry.tag == (is_minimal() ? kOwningGroupTag : kMaskTag)) return 3;
  return entry.tag == kOtherTag ? 0 : -1;
}

std::uint32_t Acl::permissions() const {
  std::uint32_t permissions = 0;
  for (const Entry& entry : entries_) {
    const int shift = mode_shift(entry);
    if (shift >= 0) permissions |= std::uint32_t{entry.permissions} << shift;
  }
  return permissions;
}

void Acl::set_permissions(std::uint32_t permissions) {
  for (Entry& entry : entries_) {
    const int shift = mode_shift(entry);
    if (shift >= 0) entry.permissions = (permissions >> shift) & 7;
  }
}

}  // namespace steinerfs::files
