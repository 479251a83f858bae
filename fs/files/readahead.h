#pragma once

#include <array>
#include <cstdint>
#include <mutex>

namespace steinerfs::files {

// Spots readers that move forward through a file or a segment, and says what to fetch ahead of
// them. Thread-safe.
class Readahead {
 public:
  struct Window {
    std::uint64_t from = 0;
    std::uint64_t to = 0;
  };

  explicit Readahead(std::uint64_t largest_window) : largest_window_(largest_window) {}

  // Notes a read. The window is empty unless there is something new to fetch.
  Window advance(std::uint64_t stream, std::uint64_t offset, std::uint64_t size);

 private:
  struct Stream {
    std::uint64_t id = 0;
    std::uint64_t position = 0;
    std::uint64_t streak = 0;  // bytes read with no jump
    std::uint64_t fetched = 0;
  };

  const std::uint64_t largest_window_;
  std::mutex mutex_;
  std::array<Stream, 61> streams_{};
};

}  // namespace steinerfs::files
