#include "fs/files/records.h"

#include "fs/files/keys.h"

namespace steinerfs::files {
namespace {

constexpr unsigned kTypeShift = 12;
constexpr std::uint8_t kTrimmingFlag = 1;

void write_time(ByteWriter& writer, Time time) {
  const auto seconds = static_cast<std::uint64_t>(time.seconds);
  writer.varint(time.seconds < 0 ? ~(seconds << 1) : seconds << 1);
  writer.varint(time.nanoseconds);
}

Time read_time(ByteReader& reader) {
  const std::uint64_t zigzag = reader.varint();
  const std::uint64_t seconds = zigzag % 2 == 1 ? ~(zigzag >> 1) : zigzag >> 1;
  return {static_cast<std::int64_t>(seconds), reader.varint32(999'999'999)};
}

InodeId read_inode_id(ByteReader& reader) {
  const InodeId id{reader.varint(INT64_MAX)};
  if (id == kNoInode) throw Error(EBADMSG, "it names inode 0");
  return id;
}

void require_type(std::uint32_t type) {
  if (!is_valid_type(type)) throw Error(EBADMSG, "its file type is unknown");
}

ByteWriter write_link_target(const Link& link) {
  ByteWriter writer;
  writer.varint(number(link.inode));
  writer.u8(static_cast<std::uint8_t>(link.type >> kTypeShift));
  return writer;
}

Link read_link_target(ByteReader& reader) {
  Link link;
  link.inode = read_inode_id(reader);
  link.type = std::uint32_t{reader.u8()} << kTypeShift;
  require_type(link.type);
  return link;
}

Link checked_link(const Link& link) {
  if (!is_valid_name(link.name) || link.position < kFirstPosition) {
    throw Error(EBADMSG, "its name or position is impossible");
  }
  return link;
}

}  // namespace

bool is_valid_type(std::uint32_t type) {
  return type == S_IFREG || type == S_IFDIR || type == S_IFLNK || type == S_IFCHR ||
         type == S_IFBLK || type == S_IFIFO || type == S_IFSOCK;
}

Bytes encode_inode(const Inode& inode) {
  ByteWriter writer;
  writer.u16(static_cast<std::uint16_t>(inode.mode));
  writer.u8(inode.trimming ? kTrimmingFlag : 0);
  writer.varint(inode.links);
  writer.varint(inode.user);
  writer.varint(inode.group);
  writer.varint(inode.size);
  writer.varint(inode.allocated);
  writer.varint(inode.xattr_names_size);
  for (const Time time : {inode.accessed, inode.modified, inode.changed}) write_time(writer, time);
  if (inode.is_directory()) {
    writer.varint(number(inode.parent));
    writer.varint(inode.next_position);
  } else if (S_ISCHR(inode.mode) || S_ISBLK(inode.mode)) {
    writer.varint(inode.device);
  }
  return writer.take();
}

Inode decode_inode(InodeId id, ByteView value) {
  return decode_record("an inode", value, [id](ByteReader& reader) {
    Inode inode;
    inode.inode = id;
    inode.mode = reader.u16();
    require_type(inode.type());
    inode.trimming = reader.varint(inode.is_regular() ? kTrimmingFlag : 0) != 0;
    inode.links = reader.varint32();
    inode.user = reader.varint32();
    inode.group = reader.varint32();
    inode.size = reader.varint(kMaxFileSize);
    inode.allocated = reader.varint(kMaxFileSize);
    inode.xattr_names_size = reader.varint32();
    for (Time* time : {&inode.accessed, &inode.modified, &inode.changed}) *time = read_time(reader);
    if (inode.is_directory()) {
      inode.parent = read_inode_id(reader);
      inode.next_position = reader.varint(INT64_MAX);
    } else if (S_ISCHR(inode.mode) || S_ISBLK(inode.mode)) {
      inode.device = reader.varint();
    }
    return inode;
  });
}

Bytes encode_entry(const Link& link) {
  ByteWriter writer = write_link_target(link);
  writer.raw(bytes_of(link.name));
  return writer.take();
}

Link decode_entry(std::uint64_t position, ByteView value) {
  return decode_record("a directory entry", value, [position](ByteReader& reader) {
    Link link = read_link_target(reader);
    link.position = position;
    link.name = text_of(reader.raw(reader.rest().size()));
    return checked_link(link);
  });
}

Bytes encode_name(const Link& link) {
  ByteWriter writer = write_link_target(link);
  writer.varint(link.position);
  return writer.take();
}

Link decode_name(std::string_view name, ByteView value) {
  return decode_record("a name", value, [name](ByteReader& reader) {
    Link link = read_link_target(reader);
    link.position = reader.varint(INT64_MAX);
    link.name = name;
    return checked_link(link);
  });
}

Bytes encode_summary(const Summary& summary) {
  ByteWriter writer;
  writer.varint(number(summary.inode));
  writer.varint(summary.offset);
  writer.varint(summary.size);
  return writer.take();
}

Summary decode_summary(ByteView value) {
  return decode_record("a segment summary", value, [](ByteReader& reader) {
    Summary summary;
    summary.inode = read_inode_id(reader);
    summary.offset = reader.varint(kMaxFileSize);
    summary.size = reader.varint(kMaxFileSize - summary.offset);
    return summary;
  });
}

}  // namespace steinerfs::files
