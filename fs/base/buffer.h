#pragma once

#include <memory>

#include "fs/base/bytes.h"

namespace steinerfs {

// Shared, uninitialised memory that is aligned for direct I/O. A transfer that its caller gave up
// on keeps a copy, so a late disk never writes into memory that was reused.
class Buffer {
 public:
  static constexpr std::size_t kAlignment = 4096;

  Buffer() = default;
  explicit Buffer(std::size_t size);
  static Buffer copy_of(ByteView bytes);
  // `bytes`, then zeros up to a multiple of kAlignment.
  static Buffer padded(ByteView bytes);

  // Freed buffers are kept for reuse, which saves page faults, for as long as they and those in
  // use stay within this many bytes.
  static void set_cache_limit(std::size_t bytes);

  // A window on the same memory, which it keeps alive.
  Buffer slice(std::size_t offset, std::size_t size) const {
    return {std::shared_ptr<std::uint8_t>(data_, data() + offset), size};
  }

  std::uint8_t* data() const { return data_.get(); }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  ByteSpan span() const { return {data(), size_}; }

 private:
  Buffer(std::shared_ptr<std::uint8_t> data, std::size_t size)
      : data_(std::move(data)), size_(size) {}

  std::shared_ptr<std::uint8_t> data_;
  std::size_t size_ = 0;
};

// Bytes in pieces, in order.
using Buffers = std::vector<Buffer>;

std::size_t total_size(const Buffers& pieces);
// The pieces as one; free where there is only one.
Buffer join(const Buffers& pieces);

}  // namespace steinerfs
