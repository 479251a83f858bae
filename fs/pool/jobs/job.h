#pragma once

#include "fs/pool/jobs/ledger.h"
#include "fs/pool/log/table.h"

namespace steinerfs::pool {

struct Parts;

// One repair, scrub or reshape: it holds the pool's job seat, runs passes over segments on a few
// threads, reports progress, keeps to a rate, and commits as it goes so that a kill loses little.
class Job {
 public:
  // Throws EBUSY while another runs.
  Job(Parts& parts, const char* name, const JobOptions& options, bool writes = true);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  struct Pass {
    // A segment's share of the progress; 0 to leave it out.
    std::function<std::uint64_t(const Segment&)> weight;
    // May throw ENOSPC, and is then run again after a commit has freed what it can.
    std::function<void(SegmentId)> work;
    // The memory that the work on one segment takes, in full stripes.
    double stripes_held = 1;
  };
  void run(const Pass& pass);

  Parts& parts() const { return parts_; }
  Ledger& ledger() { return ledger_; }
  JobReport report() const;

 private:
  struct Item {
    SegmentId id;
    std::uint64_t weight;
  };

  void work_on(const Pass& pass, SegmentId id);
  void step(std::uint64_t weight);

  Parts& parts_;
  const JobOptions& options_;
  const bool writes_;
  std::unique_lock<std::mutex> shards_;
  std::shared_ptr<const Roster> roster_;  // with the nodes that the job retires
  Ledger ledger_;
  const io::Clock::time_point start_ = io::Clock::now();

  std::mutex step_mutex_;
  Activity activity_;
  std::uint64_t commit_every_ = 0;  // bytes written
  std::uint64_t written_at_commit_ = 0;
  io::Clock::time_point last_commit_ = start_;
};

}  // namespace steinerfs::pool
