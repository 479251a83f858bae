#include "fs/pool/jobs/job.h"

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

constexpr std::size_t kMostJobThreads = 4;
constexpr std::chrono::seconds kJobCommitEvery{5};
constexpr std::uint64_t kCommitsPerPass = 16;

}  // namespace

Job::Job(Parts& parts, const char* name, const JobOptions& options, bool writes)
    : parts_(parts), options_(options), writes_(writes), activity_{name} {
  {
    const std::lock_guard lock(parts_.job.mutex);
    if (parts_.job.activity) {
      throw Error(EBUSY, "a {} is running; wait for it or cancel it", parts_.job.activity->name);
    }
    parts_.job.activity = activity_;
  }
  shards_ = std::unique_lock(parts_.job.shards);
  parts_.members.check(parts_.deadline(), true);
  roster_ = parts_.members.roster();
}

Job::~Job() {
  {
    const std::lock_guard lock(parts_.job.mutex);
    parts_.job.activity.reset();
  }
  parts_.chores.announce(false);
}

JobReport Job::report() const {
  Roster all = *parts_.members.roster();
  for (const Seat& seat : roster_->seats) {
    if (all.find(seat.id()) != nullptr) continue;
    all.seats.insert(std::ranges::lower_bound(all.seats, seat.id(), {}, &Seat::id), seat);
  }
  return ledger_.report(all);
}

void Job::work_on(const Pass& pass, SegmentId id) {
  try {
    pass.work(id);
  } catch (const Error& error) {
    if (error.code() != ENOSPC) throw;
    parts_.committer.commit();
    pass.work(id);
  }
}

void Job::step(std::uint64_t weight) {
  constexpr std::chrono::milliseconds kLongestPause{200};
  const std::lock_guard lock(step_mutex_);
  activity_.bytes_done += weight;
  {
    const std::lock_guard shown(parts_.job.mutex);
    parts_.job.activity = activity_;
  }
  const std::uint64_t written = ledger_.bytes_written();
  const bool overdue = parts_.options.threads && io::Clock::now() > last_commit_ + kJobCommitEvery;
  if (written > written_at_commit_ && (overdue || written >= written_at_commit_ + commit_every_)) {
    parts_.committer.commit();
    written_at_commit_ = written;
    last_commit_ = io::Clock::now();
  }
  for (;;) {
    if (options_.progress && !options_.progress(activity_)) {
      throw Error(ECANCELED, "the {} was cancelled; run it again to go on", activity_.name);
    }
    if (options_.bytes_per_second == 0) return;
    const std::chrono::duration<double> due(static_cast<double>(ledger_.bytes_moved()) /
                                            static_cast<double>(options_.bytes_per_second));
    const std::chrono::duration<double> early = due - (io::Clock::now() - start_);
    if (early.count() <= 0) return;
    std::this_thread::sleep_for(std::min<std::chrono::duration<double>>(early, kLongestPause));
  }
}

void Job::run(const Pass& pass) {
  std::vector<Item> items;
  std::uint64_t total = 0;
  std::uint64_t largest = 1;
  parts_.table.scan(Table::View::kStored, {}, [&](const Segment& segment) {
    if (const std::uint64_t weight = segment.written() ? pass.weight(segment) : 0; weight > 0) {
      items.push_back({segment.id, weight});
      total += weight;
      largest = std::max(largest, segment.stripe.scheme().stripe_size(segment.stripe.size));
    }
    return true;
  });
  if (items.empty()) return;
  activity_.bytes_total += total;
  // Old shards are freed only by a commit, so a nearly full pool needs them more often.
  const std::uint64_t room = parts_.meter.measure(parts_.log.backlog()).room;
  commit_every_ = std::min(total / kCommitsPerPass, room / 4);

  std::atomic<std::size_t> next = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < items.size(); i = next++) {
        work_on(pass, items[i].id);
        step(items[i].weight);
      }
    } catch (...) {
      next = items.size();
      const std::lock_guard lock(failure_mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  const auto affordable = static_cast<std::size_t>(
      static_cast<double>(parts_.budget.jobs) / (static_cast<double>(largest) * pass.stripes_held));
  const bool alone = !parts_.options.threads || options_.bytes_per_second > 0;
  {
    std::vector<std::jthread> others;
    while (!alone && others.size() + 1 < std::min(affordable, kMostJobThreads))
      others.emplace_back(work);
    work();
  }
  if (writes_) parts_.committer.commit();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace steinerfs::pool
