#include "fs/io/ring.h"

#include <liburing.h>

#include <climits>
#include <cstdlib>
#include <thread>

namespace steinerfs::io {
namespace {

constexpr unsigned kMostTransfers = 128;
constexpr unsigned kRingEntries = 2 * kMostTransfers;  // a write comes with a sync
constexpr std::uint64_t kSyncTag = 1ULL << 32;

class Ring {
 public:
  Ring() : working_(io_uring_queue_init(kRingEntries, &ring_, 0) == 0) {}
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;
  ~Ring() {
    if (working_) io_uring_queue_exit(&ring_);
  }

  // Waiting with a time limit needs Linux 5.11.
  bool usable() const { return working_ && (ring_.features & IORING_FEAT_EXT_ARG) != 0; }
  io_uring* get() { return &ring_; }

 private:
  io_uring ring_{};
  const bool working_;
};

// Up to a ring's worth of transfers, and all the memory that the kernel uses for them.
class Flight {
 public:
  Flight(std::unique_ptr<Ring> ring, std::span<RingTransfer> transfers) : ring_(std::move(ring)) {
    slots_.reserve(transfers.size());
    for (RingTransfer& transfer : transfers) {
      Slot& slot = slots_.emplace_back(std::move(transfer));
      prepare(slot, slots_.size() - 1);
    }
  }

  // True if all transfers ended in time.
  bool wait(Deadline deadline) {
    Countdown countdown(deadline, slots_.size());
    while (!reap()) {
      const std::chrono::nanoseconds left = countdown.end(done_) - Clock::now();
      if (left.count() <= 0) return false;
      __kernel_timespec timeout{left.count() / 1'000'000'000, left.count() % 1'000'000'000};
      // Sleep through the completions that change nothing.
      const std::size_t half = slots_.size() / 2 + 1;
      const std::size_t wanted =
          (deadline.straggler && done_ < half ? half : slots_.size()) - done_;
      io_uring_cqe* ignored = nullptr;
      io_uring_submit_and_wait_timeout(ring_->get(), &ignored, static_cast<unsigned>(wanted),
                                       &timeout, nullptr);
    }
    return true;
  }

  void report(std::vector<int>& errors) const {
    for (const Slot& slot : slots_) errors.push_back(slot.done() ? slot.error : ETIMEDOUT);
  }

  std::unique_ptr<Ring> take_ring() { return std::move(ring_); }

  // Disk I/O cannot be cancelled, so a thread keeps the ring and the buffers until it ends.
  static void abandon(std::unique_ptr<Flight> flight) {
    flight->abandoned_ = true;
    for (Slot& slot : flight->slots_) {
      if (!slot.done()) slot.transfer.port->begin_overdue();
    }
    std::thread([late = std::move(flight)] {
      while (!late->reap()) io_uring_submit_and_wait(late->ring_->get(), 1);
    }).detach();
  }

 private:
  struct Slot {
    explicit Slot(RingTransfer what) : transfer(std::move(what)) {}
    RingTransfer transfer;
    std::vector<iovec> vectors;
    std::size_t size = 0;
    int error = 0;
    unsigned entries_left = 0;
    bool done() const { return entries_left == 0; }
  };

  void prepare(Slot& slot, std::size_t index) {
    const RingTransfer& transfer = slot.transfer;
    for (const Buffer& piece : transfer.pieces) {
      slot.vectors.push_back({piece.data(), piece.size()});
      slot.size += piece.size();
    }
    io_uring_sqe* entry = io_uring_get_sqe(ring_->get());
    const int fd = transfer.blob->ring_descriptor();
    const auto count = static_cast<unsigned>(std::min<std::size_t>(slot.vectors.size(), IOV_MAX));
    slot.entries_left = transfer.write ? 2 : 1;
    if (transfer.write) {
      io_uring_prep_writev(entry, fd, slot.vectors.data(), count, transfer.offset);
      // Without IOSQE_ASYNC, submission itself would block on a frozen filesystem.
      entry->flags |= IOSQE_ASYNC | IOSQE_IO_LINK;
      io_uring_sqe* sync = io_uring_get_sqe(ring_->get());
      io_uring_prep_fsync(sync, fd, IORING_FSYNC_DATASYNC);
      sync->user_data = index | kSyncTag;
    } else {
      io_uring_prep_readv(entry, fd, slot.vectors.data(), count, transfer.offset);
    }
    entry->user_data = index;
  }

  static int error_of(int result, std::size_t expected) {
    if (result >= 0) return static_cast<std::size_t>(result) == expected ? 0 : EAGAIN;
    const bool no_fault =
        result == -EINTR || result == -ECANCELED || result == -EINVAL || result == -EOPNOTSUPP;
    return no_fault ? EAGAIN : -result;
  }

  // True once all transfers have ended.
  bool reap() {
    io_uring_cqe* completion = nullptr;
    while (io_uring_peek_cqe(ring_->get(), &completion) == 0) {
      Slot& slot = slots_[completion->user_data & ~kSyncTag];
      const bool sync = (completion->user_data & kSyncTag) != 0;
      const int error = error_of(completion->res, sync ? 0 : slot.size);
      io_uring_cqe_seen(ring_->get(), completion);
      if (error != 0 && (slot.error == 0 || slot.error == EAGAIN)) slot.error = error;
      if (--slot.entries_left > 0) continue;
      ++done_;
      if (abandoned_) slot.transfer.port->end_overdue();
      slot.transfer = {};
    }
    return done_ == slots_.size();
  }

  std::unique_ptr<Ring> ring_;
  std::vector<Slot> slots_;
  std::size_t done_ = 0;
  bool abandoned_ = false;
};

}  // namespace

bool ring_available() {
  static const bool available = [] {
    const char* choice = std::getenv("STEINERFS_IO");
    return (choice == nullptr || std::string_view(choice) != "threads") && Ring().usable();
  }();
  return available;
}

std::vector<int> run_on_ring(std::vector<RingTransfer> transfers, Deadline deadline) {
  thread_local std::unique_ptr<Ring> ring;
  std::vector<int> errors;
  errors.reserve(transfers.size());
  for (std::span<RingTransfer> rest = transfers; !rest.empty();) {
    if (!ring) ring = std::make_unique<Ring>();
    if (!ring->usable()) {  // out of descriptors or lockable memory
      ring.reset();
      break;
    }
    const std::size_t count = std::min<std::size_t>(rest.size(), kMostTransfers);
    auto flight = std::make_unique<Flight>(std::exchange(ring, nullptr), rest.first(count));
    rest = rest.subspan(count);
    const bool in_time = flight->wait(deadline);
    flight->report(errors);
    if (in_time) {
      ring = flight->take_ring();
    } else {
      Flight::abandon(std::move(flight));
    }
  }
  errors.resize(transfers.size(), EAGAIN);
  return errors;
}

}  // namespace steinerfs::io
