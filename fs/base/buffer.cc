#include "fs/base/buffer.h"

#include <sys/mman.h>

#include <bit>
#include <cstdlib>
#include <list>
#include <mutex>
#include <new>

namespace steinerfs {
namespace {

constexpr std::size_t kSmallestMapped = 64 * kKiB;
constexpr std::size_t kHugePage = 2 * kMiB;

// Large buffers are mapped apart from the heap, so that freeing one returns its memory.
class Mappings {
 public:
  static Mappings& instance() {
    // Never destroyed: a thread stuck on a disk may free a buffer during exit.
    static auto* mappings = new Mappings;
    return *mappings;
  }

  std::uint8_t* take(std::size_t size) {
    std::unique_lock lock(mutex_);
    if (const auto found = std::ranges::find(idle_, size, &ByteSpan::size); found != idle_.end()) {
      std::uint8_t* data = found->data();
      idle_.erase(found);
      return data;
    }
    void* data = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (data == MAP_FAILED) throw std::bad_alloc();
    mapped_ += size;
    trim(lock);
    if (size >= kHugePage) madvise(data, size, MADV_HUGEPAGE);
    return static_cast<std::uint8_t*>(data);
  }

  void give(ByteSpan mapping) {
    std::unique_lock lock(mutex_);
    idle_.push_front(mapping);
    trim(lock);
  }

  void set_limit(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    limit_ = bytes;
  }

 private:
  // Unlocks.
  void trim(std::unique_lock<std::mutex>& lock) {
    std::list<ByteSpan> evicted;
    while (mapped_ > limit_ && !idle_.empty()) {
      mapped_ -= idle_.back().size();
      evicted.splice(evicted.end(), idle_, std::prev(idle_.end()));
    }
    lock.unlock();
    for (const ByteSpan old : evicted) munmap(old.data(), old.size());
  }

  std::mutex mutex_;
  std::list<ByteSpan> idle_;  // most recently used first
  std::size_t mapped_ = 0;    // idle or in use
  std::size_t limit_ = 16 * kMiB;
};

}  // namespace

Buffer::Buffer(std::size_t size) : size_(size) {
  if (size == 0) return;
  if (size < kSmallestMapped) {
    // aligned_alloc would hand the slack to small allocations. They pin the hole that this buffer
    // leaves, which is too small for the next aligned request, and so the heap keeps growing.
    std::size_t room = round_up(size, kAlignment) + kAlignment;
    void* const block = std::malloc(room);
    if (block == nullptr) throw std::bad_alloc();
    void* start = block;
    data_.reset(static_cast<std::uint8_t*>(std::align(kAlignment, size, start, room)),
                [block](std::uint8_t*) { std::free(block); });
    return;
  }
  // Eight sizes to each doubling make a freed buffer likely to fit the next request.
  const std::size_t mapped = round_up(size, std::bit_floor(size) / 8);
  data_.reset(Mappings::instance().take(mapped),
              [mapped](std::uint8_t* data) { Mappings::instance().give({data, mapped}); });
}

Buffer Buffer::copy_of(ByteView bytes) {
  Buffer copy(bytes.size());
  std::ranges::copy(bytes, copy.data());
  return copy;
}

Buffer Buffer::padded(ByteView bytes) {
  Buffer copy(round_up(bytes.size(), kAlignment));
  std::fill(std::ranges::copy(bytes, copy.data()).out, copy.data() + copy.size(), 0);
  return copy;
}

void Buffer::set_cache_limit(std::size_t bytes) { Mappings::instance().set_limit(bytes); }

std::size_t total_size(const Buffers& pieces) {
  std::size_t size = 0;
  for (const Buffer& piece : pieces) size += piece.size();
  return size;
}

Buffer join(const Buffers& pieces) {
  if (pieces.size() == 1) return pieces[0];
  Buffer whole(total_size(pieces));
  std::uint8_t* to = whole.data();
  for (const Buffer& piece : pieces) to = std::ranges::copy(piece.span(), to).out;
  return whole;
}

}  // namespace steinerfs
