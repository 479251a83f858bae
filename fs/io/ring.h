#pragma once

#include "fs/io/calls.h"

namespace steinerfs::io {

// A read into one buffer, or a write that is durable when it ends.
struct RingTransfer {
  std::shared_ptr<Port> port;
  std::shared_ptr<Blob> blob;
  bool write = false;
  std::uint64_t offset = 0;
  Buffers pieces;
};

// False where the kernel or a container forbids io_uring, or STEINERFS_IO is "threads".
bool ring_available();

// Submits the transfers together on the calling thread's io_uring. Gives an errno for each: 0,
// ETIMEDOUT, or EAGAIN where it fell short with no fault of the disk and should be done plainly.
std::vector<int> run_on_ring(std::vector<RingTransfer> transfers, Deadline deadline);

}  // namespace steinerfs::io
