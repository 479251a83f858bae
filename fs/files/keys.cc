#include "fs/files/keys.h"

#include <bit>

#include "fs/base/error.h"

namespace steinerfs::files {
namespace {

// A length and then big-endian bytes, so that numbers sort as their keys do.
std::string with_number(std::string key, std::uint64_t value) {
  const auto size = static_cast<unsigned>(divide_up(std::bit_width(value), 8));
  key.push_back(static_cast<char>(size));
  for (unsigned i = size; i-- > 0;) key.push_back(static_cast<char>(value >> (8 * i)));
  return key;
}

void require_key(bool holds) {
  if (!holds) throw Error(EIO, "a key of the tree is malformed");
}

std::string_view take_text(index::Key& rest, std::size_t size) {
  require_key(size <= rest.size());
  const std::string_view taken = rest.substr(0, size);
  rest.remove_prefix(size);
  return taken;
}

std::uint8_t take_byte(index::Key& rest) { return bytes_of(take_text(rest, 1))[0]; }

std::uint64_t take_number(index::Key& rest, std::uint64_t limit = INT64_MAX) {
  const ByteView digits = bytes_of(take_text(rest, take_byte(rest)));
  require_key(digits.empty() || (digits.size() <= 8 && digits[0] != 0));
  std::uint64_t value = 0;
  for (const std::uint8_t digit : digits) value = value << 8 | digit;
  require_key(value <= limit);
  return value;
}

}  // namespace

std::string first_key(InodeId inode, KeyKind kind) {
  return with_number({}, number(inode)) + static_cast<char>(kind);
}

KeyRange keys_of(InodeId inode, KeyKind kind) {
  return {first_key(inode, kind), first_key(inode, static_cast<KeyKind>(number(kind) + 1))};
}

KeyRange keys_of(InodeId inode) {
  return {with_number({}, number(inode)), with_number({}, number(inode) + 1)};
}

std::string orphan_key(InodeId inode) {
  return with_number(first_key(kNoInode, KeyKind::kOrphan), number(inode));
}

std::string summary_key(pool::Address address) {
  return with_number(summary_keys(address.segment).low, address.offset);
}

KeyRange summary_keys(pool::SegmentId segment) {
  const std::string prefix = first_key(kNoInode, KeyKind::kSummary);
  return {with_number(prefix, number(segment)), with_number(prefix, number(segment) + 1)};
}

std::string xattr_key(InodeId inode, std::string_view name, std::uint8_t chunk) {
  return first_key(inode, KeyKind::kXattr).append(name) + '\0' + static_cast<char>(chunk);
}

std::string entry_key(InodeId directory, std::uint64_t position) {
  return with_number(first_key(directory, KeyKind::kEntry), position);
}

std::string name_key(InodeId directory, std::string_view name) {
  return first_key(directory, KeyKind::kName).append(name);
}

std::string extent_key(InodeId inode, std::uint64_t end) {
  return with_number(first_key(inode, KeyKind::kExtent), end);
}

ParsedKey parse_key(index::Key key) {
  ParsedKey parsed;
  parsed.inode = InodeId{take_number(key)};
  parsed.kind = KeyKind{take_byte(key)};
  require_key((parsed.inode == kNoInode) == (parsed.kind < KeyKind::kInode));
  switch (parsed.kind) {
    case KeyKind::kInode:
    case KeyKind::kTarget:
      break;
    case KeyKind::kOrphan:
    case KeyKind::kEntry:
    case KeyKind::kExtent:
      parsed.number = take_number(key);
      break;
    case KeyKind::kSummary:
      parsed.number = take_number(key, UINT64_MAX);
      parsed.offset = static_cast<std::uint32_t>(take_number(key, UINT32_MAX));
      break;
    case KeyKind::kXattr:
      parsed.name = take_text(key, key.find('\0'));
      require_key(!parsed.name.empty() && parsed.name.size() <= kMaxNameSize);
      take_byte(key);
      parsed.number = take_byte(key);
      break;
    case KeyKind::kName:
      parsed.name = take_text(key, key.size());
      require_key(is_valid_name(parsed.name));
      break;
    default:
      require_key(false);
  }
  require_key(key.empty());
  return parsed;
}

KeyKind kind_of(index::Key key) {
  const ByteView bytes = bytes_of(key);
  return bytes.empty() || bytes[0] + 1U >= bytes.size() ? KeyKind{} : KeyKind{bytes[bytes[0] + 1]};
}

bool is_valid_name(std::string_view name) {
  return !name.empty() && name.size() <= kMaxNameSize && name != "." && name != ".." &&
         name.find('/') == std::string_view::npos && name.find('\0') == std::string_view::npos;
}

}  // namespace steinerfs::files
