#pragma once

#include <optional>
#include <span>

#include "fs/base/error.h"
#include "fs/io/port.h"

namespace steinerfs::io {

// How long to wait for operations that run side by side.
struct Deadline {
  std::chrono::milliseconds limit;
  // Counts from when more than half are done, so that disks which are all slow lose none.
  std::optional<std::chrono::milliseconds> straggler;
};

// Keeps the time for one wait.
class Countdown {
 public:
  Countdown(Deadline deadline, std::size_t operations);
  // When to give up, now that `done` operations have ended.
  Clock::time_point end(std::size_t done);

 private:
  const Deadline deadline_;
  const std::size_t operations_;
  Clock::time_point end_;
};

// An errno and a line for the log. ETIMEDOUT says that the operation may still take effect.
struct Outcome {
  int error = 0;
  std::string message;

  bool ok() const { return error == 0; }
  bool out_of_space() const { return error == ENOSPC || error == EDQUOT; }
  static Outcome timed_out() { return {ETIMEDOUT, "no answer"}; }
};

struct Call {
  std::shared_ptr<Port> port;
  // Must own all that it touches, as it may run on after its caller has given up.
  std::function<void(Port&)> work;
};

// Runs the calls side by side, each on its port.
std::vector<Outcome> call_all(std::vector<Call> calls, Deadline deadline);

// Runs `work` on one port and returns its result. Throws Error.
template <typename Work>
auto call(const std::shared_ptr<Port>& port, Deadline deadline, Work work) {
  auto result = std::make_shared<std::optional<decltype(work(*port))>>();
  const auto keep = [result, work = std::move(work)](Port& same) { result->emplace(work(same)); };
  const Outcome outcome = call_all({{port, keep}}, deadline)[0];
  if (!outcome.ok()) throw Error(outcome.error, "{}: {}", port->path(), outcome.message);
  return std::move(**result);
}

}  // namespace steinerfs::io
