#include "fs/fuse/request_loop.h"

#include <fcntl.h>
#include <fuse_lowlevel.h>
#include <linux/fuse.h>

#include <cstdlib>
#include <cstring>
#include <system_error>

#include "fs/base/log.h"

namespace steinerfs::fuse {
namespace {

constexpr std::size_t kThreadsBesideLanes = 64;
constexpr std::size_t kBulkSize = 64 * kKiB;

// libfuse allocates the memory at the first receive.
struct ReceiveBuffer : fuse_buf {
  ReceiveBuffer() : fuse_buf{} {}
  ReceiveBuffer(const ReceiveBuffer&) = delete;
  ReceiveBuffer& operator=(const ReceiveBuffer&) = delete;
  ~ReceiveBuffer() { std::free(mem); }
};

enum class Traffic { kOther, kRead, kWrite };

struct RequestClass {
  Traffic traffic = Traffic::kOther;
  bool lengthy = false;
};

template <typename Header>
Header header_at(const fuse_buf& request, std::size_t offset) {
  Header header;
  std::memcpy(&header, static_cast<const char*>(request.mem) + offset, sizeof header);
  return header;
}

RequestClass classify(const fuse_buf& request) {
  switch (header_at<fuse_in_header>(request, 0).opcode) {
    case FUSE_READ:
      return {Traffic::kRead,
              header_at<fuse_read_in>(request, sizeof(fuse_in_header)).size >= kBulkSize};
    case FUSE_WRITE:
      return {Traffic::kWrite, request.size >= kBulkSize};
    case FUSE_FSYNC:
    case FUSE_FSYNCDIR:
    case FUSE_FALLOCATE:
    case FUSE_COPY_FILE_RANGE:
      return {Traffic::kWrite, true};
    default:
      return {};
  }
}

}  // namespace

RequestLoop::RequestLoop(fuse_session* session, const LoopOptions& options,
                         std::function<void()> on_end)
    : session_(session), options_(options), on_end_(std::move(on_end)) {
  const int device = fuse_session_fd(session_);
  fcntl(device, F_SETFL, fcntl(device, F_GETFL) | O_NONBLOCK);
  ReceiveBuffer init;
  if (receive(init)) fuse_session_process_buf(session_, &init);
  if (fuse_session_exited(session_) != 0) throw Error(EPROTO, "the kernel ended the FUSE session");

  const std::lock_guard lock(mutex_);
  listener_ = Listener::kNone;
  threads_.emplace_back(&RequestLoop::work, this);
}

RequestLoop::~RequestLoop() {
  stop();
  for (std::thread& thread : threads_) thread.join();
}

void RequestLoop::work() {
  ReceiveBuffer request;
  while (await_turn()) {
    if (!receive(request)) {
      stop();
      on_end_();
      return;
    }
    const RequestClass kind = classify(request);
    stop_listening(kind.lengthy);
    if (kind.traffic == Traffic::kOther) {
      fuse_session_process_buf(session_, &request);
    } else {
      serve_in_lane(kind.traffic == Traffic::kRead ? reads_ : writes_, request);
    }
  }
}

bool RequestLoop::await_turn() {
  std::unique_lock lock(mutex_);
  ++waiting_;
  while (!stopping_ && listener_ != Listener::kNone) {
    if (has_standby_ || listener_ == Listener::kAsleep) {
      turn_.wait(lock);
    } else {
      has_standby_ = true;
      turn_.wait_for(lock, options_.relief_time);
      has_standby_ = false;
    }
  }
  --waiting_;
  listener_ = Listener::kAwake;
  return !stopping_;
}

bool RequestLoop::receive(fuse_buf& request) {
  const auto poll_until = std::chrono::steady_clock::now() + options_.poll_time;
  for (;;) {
    const int result = fuse_session_receive_buf(session_, &request);
    if (result != -EAGAIN && result != -EINTR) return result > 0;
    if (std::chrono::steady_clock::now() < poll_until) {
      std::this_thread::yield();
    } else if (!sleep_until_readable()) {
      return false;
    }
  }
}

bool RequestLoop::sleep_until_readable() {
  std::unique_lock lock(mutex_);
  listener_ = Listener::kAsleep;
  lock.unlock();
  std::array<pollfd, 2> entries = {pollfd{fuse_session_fd(session_), POLLIN, 0},
                                   stop_event_.readable()};
  poll(entries.data(), entries.size(), -1);
  return entries[1].revents == 0;
}

void RequestLoop::stop_listening(bool urgent) {
  std::unique_lock lock(mutex_);
  listener_ = Listener::kNone;
  if (stopping_ || (has_standby_ && !urgent)) return;
  if (waiting_ > 0) {
    lock.unlock();
    turn_.notify_one();
  } else if (threads_.size() < 2 * options_.lane_width + kThreadsBesideLanes) {
    try {
      threads_.emplace_back(&RequestLoop::work, this);
    } catch (const std::system_error& error) {
      log(Severity::kWarning, "cannot start another thread: {}", error.what());
    }
  }
}

void RequestLoop::serve_in_lane(Lane& lane, const fuse_buf& request) {
  std::unique_lock lock(mutex_);
  if (lane.running == options_.lane_width) {
    const auto* start = static_cast<const std::uint8_t*>(request.mem);
    lane.queue.emplace_back(start, start + request.size);
    return;
  }
  ++lane.running;
  lock.unlock();
  fuse_session_process_buf(session_, &request);
  for (lock.lock(); !lane.queue.empty(); lock.lock()) {
    Bytes bytes = std::move(lane.queue.front());
    lane.queue.pop_front();
    lock.unlock();
    const fuse_buf queued{.size = bytes.size(), .mem = bytes.data()};
    fuse_session_process_buf(session_, &queued);
  }
  --lane.running;
}

void RequestLoop::stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  stop_event_.set();
  turn_.notify_all();
}

}  // namespace steinerfs::fuse
