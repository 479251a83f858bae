#include "fs/files/readahead.h"

#include "fs/base/bytes.h"

namespace steinerfs::files {
namespace {

// The kernel sends several reads of one stream at once, and they arrive in any order.
constexpr std::uint64_t kReordering = 4;
constexpr std::uint64_t kShortestJump = 64 * kKiB;
constexpr std::uint64_t kShortestStreak = 64 * kKiB;

}  // namespace

Readahead::Window Readahead::advance(std::uint64_t stream, std::uint64_t offset,
                                     std::uint64_t size) {
  const std::lock_guard lock(mutex_);
  Stream& state = streams_[stream % streams_.size()];
  const std::uint64_t distance =
      std::max(offset, state.position) - std::min(offset, state.position);
  if (state.id != stream || distance > std::max(kShortestJump, kReordering * size)) {
    state = {.id = stream, .position = offset + size};
    return {};
  }
  state.position = std::max(state.position, offset + size);
  state.streak += size;
  const std::uint64_t ahead = std::min(4 * state.streak, largest_window_);
  // Waiting until a quarter of the window is used keeps the requests large.
  if (state.streak < kShortestStreak || state.fetched > state.position + ahead / 4 * 3) return {};
  const Window window{std::max(state.fetched, state.position), state.position + ahead};
  state.fetched = window.to;
  return window;
}

}  // namespace steinerfs::files
