#pragma once

// Reads and durable writes on many nodes at once. Bytes move through io_uring where the kernel and
// the node allow it, and on the ports' threads otherwise. No call waits past its deadline at each
// of its steps (opening, moving the bytes, syncing the name).

#include "fs/io/calls.h"

namespace steinerfs::io {

struct Read {
  std::shared_ptr<Port> port;
  std::string name;
  std::uint64_t offset = 0;
  // After ETIMEDOUT the disk may still write here.
  Buffer into;
};

std::vector<Outcome> read_all(std::span<const Read> reads, Deadline deadline);

enum class WriteMode {
  kInPlace,  // into the blob as it is; takes no new space where it does not grow
  kCreate,   // a new blob, of which a crash may leave a part
  kReplace,  // a whole blob, atomically
};

// The name under which kReplace prepares a blob.
inline constexpr std::string_view kTemporarySuffix = ".new";

struct Write {
  std::shared_ptr<Port> port;
  std::string name;
  WriteMode mode = WriteMode::kCreate;
  Buffers pieces;
  std::uint64_t offset = 0;
};

// A write that is reported done is durable, on a node that was still in place afterwards.
std::vector<Outcome> write_all(std::span<const Write> writes, Deadline deadline);

// The call that deletes a blob and notes the space that this freed.
Call removal(std::shared_ptr<Port> port, std::string name);

}  // namespace steinerfs::io
