#pragma once

#include <map>
#include <mutex>

#include "fs/pool/maintenance.h"
#include "fs/pool/stripes/gather.h"

namespace steinerfs::pool {

// What a job has read, written and found. Thread-safe.
class Ledger {
 public:
  void edit(const std::function<void(JobReport&, std::map<NodeId, NodeTraffic>&)>& change);
  // The reads and faults of one segment.
  void add_reads(const Gathering& gathering);
  void add_write(NodeId node, std::uint64_t bytes);

  std::uint64_t bytes_moved() const;
  std::uint64_t bytes_written() const;
  JobReport report(const Roster& roster) const;

 private:
  mutable std::mutex mutex_;
  JobReport totals_;
  std::map<NodeId, NodeTraffic> traffic_;
};

}  // namespace steinerfs::pool
