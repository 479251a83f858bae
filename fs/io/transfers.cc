#include "fs/io/transfers.h"

#include "fs/io/ring.h"

namespace steinerfs::io {
namespace {

// Takes each of a list of transfers through the same steps, leaving out those that have failed.
class Steps {
 public:
  using BlobSlot = std::shared_ptr<std::shared_ptr<Blob>>;

  Steps(std::size_t count, Deadline deadline)
      : deadline_(deadline), outcomes_(count), blobs_(count), moved_(count) {}

  bool moved(std::size_t i) const { return moved_[i]; }
  const std::shared_ptr<Blob>& blob(std::size_t i) const { return blobs_[i]; }
  void set_blob(std::size_t i, std::shared_ptr<Blob> blob) { blobs_[i] = std::move(blob); }
  Outcome& outcome(std::size_t i) { return outcomes_[i]; }
  std::vector<Outcome> take() { return std::move(outcomes_); }

  // `make(i, slot)` gives the call for a transfer that has no blob for the ring. The call either
  // leaves one in `slot` or does the whole transfer.
  template <typename Make>
  void open(const Make& make) {
    std::vector<BlobSlot> slots(outcomes_.size());
    on_ports([&](std::size_t i) -> std::optional<Call> {
      if (blobs_[i]) return std::nullopt;
      slots[i] = std::make_shared<std::shared_ptr<Blob>>();
      return make(i, slots[i]);
    });
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (slots[i] && outcomes_[i].ok()) blobs_[i] = *slots[i];
    }
  }

  template <typename Make>
  void on_ring(const Make& make) {
    std::vector<RingTransfer> transfers;
    std::vector<std::size_t> indexes;
    for (std::size_t i = 0; i < blobs_.size(); ++i) {
      if (!blobs_[i]) continue;
      transfers.push_back(make(i));
      indexes.push_back(i);
    }
    const std::vector<int> errors = run_on_ring(std::move(transfers), deadline_);
    for (std::size_t j = 0; j < errors.size(); ++j) {
      moved_[indexes[j]] = errors[j] == 0;
      if (errors[j] == ETIMEDOUT) {
        outcomes_[indexes[j]] = Outcome::timed_out();
      } else if (errors[j] != 0 && errors[j] != EAGAIN) {
        outcomes_[indexes[j]] = {errors[j], system_error(errors[j], "transfer").what()};
      }
    }
  }

  template <typename Make>
  void on_ports(const Make& make) {
    std::vector<Call> calls;
    std::vector<std::size_t> indexes;
    for (std::size_t i = 0; i < outcomes_.size(); ++i) {
      if (!outcomes_[i].ok()) continue;
      if (std::optional<Call> call = make(i)) {
        calls.push_back(std::move(*call));
        indexes.push_back(i);
      }
    }
    // The transfers that need no call count as done, so a lone slow node is a straggler.
    Deadline deadline = deadline_;
    if (deadline.straggler && 2 * calls.size() < outcomes_.size()) {
      deadline.limit = *deadline.straggler;
    }
    std::vector<Outcome> outcomes = call_all(std::move(calls), deadline);
    for (std::size_t j = 0; j < indexes.size(); ++j) outcomes_[indexes[j]] = std::move(outcomes[j]);
  }

 private:
  const Deadline deadline_;
  std::vector<Outcome> outcomes_;
  std::vector<std::shared_ptr<Blob>> blobs_;  // only those that the ring may use
  std::vector<bool> moved_;                   // by the ring
};

bool suits_ring(const Blob& blob) { return blob.ring_descriptor() >= 0 && ring_available(); }

std::string name_while_written(const Write& write) {
  return write.mode == WriteMode::kReplace ? write.name + std::string(kTemporarySuffix)
                                           : write.name;
}

std::shared_ptr<Blob> begin_write(Port& port, const Write& write) {
  // Nothing is ever created in a directory that is no longer the node.
  port.check();
  if (write.mode == WriteMode::kInPlace) return port.open(write.name, true);
  return port.node().open(name_while_written(write), OpenMode::kCreate);
}

void write_plainly(Blob& blob, const Write& write) {
  blob.write(write.offset, write.pieces);
  blob.sync();
}

void finish_write(Port& port, Blob& blob, const Write& write) {
  blob.check_exists();
  if (write.mode == WriteMode::kInPlace) return;
  if (write.mode == WriteMode::kReplace) port.node().rename(name_while_written(write), write.name);
  port.forget(write.name);
  port.node().sync_name(write.name);
  port.check();
}

}  // namespace

std::vector<Outcome> read_all(std::span<const Read> reads, Deadline deadline) {
  Steps steps(reads.size(), deadline);
  for (std::size_t i = 0; i < reads.size() && ring_available(); ++i) {
    steps.set_blob(i, reads[i].port->ring_blob(reads[i].name, false));
  }
  steps.open([&](std::size_t i, const Steps::BlobSlot& slot) {
    return Call{reads[i].port, [read = reads[i], slot](Port& port) {
                  const std::shared_ptr<Blob> blob = port.open(read.name, false);
                  if (suits_ring(*blob)) {
                    *slot = blob;
                  } else {
                    blob->read(read.offset, read.into.span());
                  }
                }};
  });
  steps.on_ring([&](std::size_t i) {
    return RingTransfer{reads[i].port, steps.blob(i), false, reads[i].offset, {reads[i].into}};
  });
  steps.on_ports([&](std::size_t i) -> std::optional<Call> {
    if (!steps.blob(i) || steps.moved(i)) return std::nullopt;
    return Call{reads[i].port, [read = reads[i], blob = steps.blob(i)](Port&) {
                  blob->read(read.offset, read.into.span());
                }};
  });
  return steps.take();
}

std::vector<Outcome> write_all(std::span<const Write> writes, Deadline deadline) {
  Steps steps(writes.size(), deadline);
  for (std::size_t i = 0; i < writes.size() && ring_available(); ++i) {
    if (writes[i].mode != WriteMode::kInPlace) continue;
    steps.set_blob(i, writes[i].port->ring_blob(writes[i].name, true));
  }
  steps.open([&](std::size_t i, const Steps::BlobSlot& slot) {
    return Call{writes[i].port, [write = writes[i], slot](Port& port) {
                  const std::shared_ptr<Blob> blob = begin_write(port, write);
                  if (suits_ring(*blob)) {
                    *slot = blob;
                  } else {
                    write_plainly(*blob, write);
                    finish_write(port, *blob, write);
                  }
                }};
  });
  steps.on_ring([&](std::size_t i) {
    return RingTransfer{writes[i].port, steps.blob(i), true, writes[i].offset, writes[i].pieces};
  });
  steps.on_ports([&](std::size_t i) -> std::optional<Call> {
    if (!steps.blob(i)) return std::nullopt;
    if (steps.moved(i) && writes[i].mode == WriteMode::kInPlace) {
      // An fsync's latency is spared a change of threads.
      try {
        finish_write(*writes[i].port, *steps.blob(i), writes[i]);
      } catch (const Error& error) {
        steps.outcome(i) = {error.code(), error.what()};
      }
      return std::nullopt;
    }
    return Call{writes[i].port,
                [write = writes[i], blob = steps.blob(i), moved = steps.moved(i)](Port& port) {
                  if (!moved) write_plainly(*blob, write);
                  finish_write(port, *blob, write);
                }};
  });
  return steps.take();
}

Call removal(std::shared_ptr<Port> port, std::string name) {
  return {std::move(port), [name = std::move(name)](Port& same) {
            same.forget(name);
            same.node().remove(name);
            same.forget(name);
            same.check();
          }};
}

}  // namespace steinerfs::io
