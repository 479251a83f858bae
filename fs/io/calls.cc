#include "fs/io/calls.h"

#include <condition_variable>

namespace steinerfs::io {
namespace {

// Shared by a waiting caller and the threads that do its calls.
struct CallBoard {
  std::mutex mutex;
  std::condition_variable progressed;
  std::vector<std::optional<Outcome>> outcomes;
  std::size_t done = 0;
  bool abandoned = false;

  void run(std::size_t index, Call call) {
    std::unique_lock lock(mutex);
    Outcome outcome;
    if (!abandoned) {
      lock.unlock();
      try {
        call.work(*call.port);
      } catch (const Error& error) {
        outcome = {error.code(), error.what()};
      } catch (const std::bad_alloc&) {
        outcome = {ENOMEM, "out of memory"};
      }
      call.work = nullptr;
      lock.lock();
    }
    if (abandoned) call.port->end_overdue();
    outcomes[index] = std::move(outcome);
    ++done;
    // The caller has something to do only when the last call ends, or half have.
    if (done == outcomes.size() || done == outcomes.size() / 2 + 1) progressed.notify_one();
  }
};

}  // namespace

Countdown::Countdown(Deadline deadline, std::size_t operations)
    : deadline_(deadline), operations_(operations), end_(Clock::now() + deadline.limit) {}

Clock::time_point Countdown::end(std::size_t done) {
  if (deadline_.straggler && 2 * done > operations_) {
    end_ = std::min(end_, Clock::now() + *deadline_.straggler);
  }
  return end_;
}

std::vector<Outcome> call_all(std::vector<Call> calls, Deadline deadline) {
  if (calls.empty()) return {};
  const auto board = std::make_shared<CallBoard>();
  board->outcomes.resize(calls.size());
  Countdown countdown(deadline, calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    Call call{calls[i].port, std::move(calls[i].work)};
    calls[i].port->post(
        [board, i, call = std::move(call)]() mutable { board->run(i, std::move(call)); });
  }

  std::unique_lock lock(board->mutex);
  while (board->done < calls.size() &&
         board->progressed.wait_until(lock, countdown.end(board->done)) !=
             std::cv_status::timeout) {
  }
  board->abandoned = true;
  std::vector<Outcome> outcomes;
  outcomes.reserve(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    if (!board->outcomes[i]) calls[i].port->begin_overdue();
    outcomes.push_back(board->outcomes[i].value_or(Outcome::timed_out()));
  }
  return outcomes;
}

}  // namespace steinerfs::io
