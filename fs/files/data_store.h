#pragma once

#include <span>

#include "fs/files/extent.h"
#include "fs/pool/pool.h"

namespace steinerfs::files {

// File contents in the pool's data segments, encrypted where there is a cipher.
class DataStore {
 public:
  DataStore(pool::Pool& pool, crypt::Cipher* cipher) : pool_(pool), cipher_(cipher) {}

  std::uint64_t stored_size(std::uint64_t size) const { return cipher_ ? sealed_size(size) : size; }

  // Appends as much of `bytes` as fits in one segment, not yet counted as live. Needs the
  // volume's lock, exclusively.
  Extent append(std::uint64_t file_offset, ByteView bytes);
  // Whether appends went there last, so that the pool may not list it yet. Needs the lock.
  bool is_open(pool::SegmentId segment) const { return segment == open_; }

  // The bytes of each extent, all in flight together. Throws as Pool::read() does. Needs no lock.
  std::vector<Buffers> read(std::span<const Extent> extents) const;
  void prefetch(std::span<const Extent> extents) const;

 private:
  Buffer decrypt(const Extent& extent, const Buffers& stored) const;

  pool::Pool& pool_;
  crypt::Cipher* const cipher_;
  pool::SegmentId open_{};
};

}  // namespace steinerfs::files
