#include "fs/files/redo.h"

#include "fs/base/error.h"
#include "fs/index/node.h"

namespace steinerfs::files {
namespace {

constexpr std::size_t kLargestRedoHeader = 31;

void write_redo(ByteWriter& writer, const Redo& redo) {
  writer.u8(number(redo.kind));
  if (redo.kind == Redo::Kind::kPut || redo.kind == Redo::Kind::kErase) {
    writer.text(redo.key);
  } else {
    writer.varint(number(redo.inode));
    writer.varint(redo.offset);
  }
  if (redo.kind == Redo::Kind::kPut || redo.kind == Redo::Kind::kWrite) writer.sized(redo.bytes);
  if (redo.kind == Redo::Kind::kPunch) writer.varint(redo.size);
}

}  // namespace

Redo read_redo(ByteReader& reader) {
  Redo redo{.kind = Redo::Kind{reader.u8()}};
  switch (redo.kind) {
    case Redo::Kind::kPut:
    case Redo::Kind::kErase:
      redo.key = text_of(reader.raw(reader.varint(index::kMaxKeySize)));
      if (redo.kind == Redo::Kind::kPut)
        redo.bytes = reader.raw(reader.varint(index::kMaxValueSize));
      return redo;
    case Redo::Kind::kWrite:
    case Redo::Kind::kPunch:
      redo.inode = InodeId{reader.varint(INT64_MAX)};
      redo.offset = reader.varint(kMaxFileSize);
      redo.size = reader.varint(kMaxFileSize - redo.offset);
      if (redo.kind == Redo::Kind::kWrite) redo.bytes = reader.raw(redo.size);
      return redo;
  }
  throw Error(EBADMSG, "a change in the journal is of an unknown kind");
}

void RedoLog::add(std::span<const Redo> changes) {
  const std::lock_guard lock(mutex_);
  if (!complete_) return;
  std::size_t most = 0;
  for (const Redo& redo : changes) most += kLargestRedoHeader + redo.key.size() + redo.bytes.size();
  if (pending_.size() + most > room_) {
    complete_ = false;
    pending_ = {};
    return;
  }
  for (const Redo& redo : changes) write_redo(pending_, redo);
}

std::optional<Bytes> RedoLog::take() {
  const std::lock_guard lock(mutex_);
  if (!complete_) return std::nullopt;
  room_ -= pending_.size();
  return pending_.take();
}

void RedoLog::restart(std::size_t limit) {
  const std::lock_guard lock(mutex_);
  pending_ = {};
  room_ = limit;
  complete_ = true;
}

void RedoLog::give_up() {
  const std::lock_guard lock(mutex_);
  pending_ = {};
  complete_ = false;
}

}  // namespace steinerfs::files
