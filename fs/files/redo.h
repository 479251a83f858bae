#pragma once

#include <mutex>
#include <optional>
#include <span>

#include "fs/base/bytes.h"
#include "fs/files/types.h"

namespace steinerfs::files {

// One change as the journal holds it. Extents appear as writes and punches, since the segments
// that they point to may not survive a crash.
struct Redo {
  enum class Kind : std::uint8_t { kPut = 1, kErase = 2, kWrite = 3, kPunch = 4 };

  Kind kind{};
  std::string_view key;  // kPut and kErase
  ByteView bytes;        // kPut and kWrite
  InodeId inode{};       // kWrite and kPunch
  std::uint64_t offset = 0;
  std::uint64_t size = 0;  // kPunch
};

// Throws EBADMSG.
Redo read_redo(ByteReader& reader);

// The changes that neither a checkpoint nor the journal holds yet. It gives up when they outgrow
// its limit, so a streaming writer pays for no second copy. Thread-safe.
class RedoLog {
 public:
  // Adds all of one operation, which is never split between records.
  void add(std::span<const Redo> changes);
  // A journal record, empty if nothing changed. None where only a checkpoint will do.
  std::optional<Bytes> take();

  // A checkpoint holds everything so far. At most `limit` bytes will be added until the next.
  void restart(std::size_t limit);
  void give_up();

 private:
  std::mutex mutex_;
  ByteWriter pending_;
  std::size_t room_ = 0;
  bool complete_ = false;
};

}  // namespace steinerfs::files
