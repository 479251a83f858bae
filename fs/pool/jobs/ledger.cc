#include "fs/pool/jobs/ledger.h"

namespace steinerfs::pool {

void Ledger::edit(const std::function<void(JobReport&, std::map<NodeId, NodeTraffic>&)>& change) {
  const std::lock_guard lock(mutex_);
  change(totals_, traffic_);
}

void Ledger::add_reads(const Gathering& gathering) {
  const Stripe& stripe = gathering.window.stripe();
  const std::lock_guard lock(mutex_);
  ++totals_.segments;
  totals_.bytes_covered += stripe.size;
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    const ShardReport& shard = gathering.shards[position];
    NodeTraffic& traffic = traffic_[stripe.node(position)];
    traffic.bytes_read += shard.bytes_read;
    traffic.bytes_sent +=
        shard.bytes_read - std::min(shard.bytes_read, gathering.window.bytes_spared(position));
    totals_.bytes_read += shard.bytes_read;
    if (stripe.lacks(position)) continue;
    const std::uint64_t bad_blocks = shard.bad_blocks + shard.unread_blocks;
    traffic.bad_blocks += bad_blocks;
    totals_.bad_blocks += bad_blocks;
    if (shard.faulty() && bad_blocks == 0) {
      ++traffic.bad_blocks;
      ++totals_.bad_records;
    }
  }
}

void Ledger::add_write(NodeId node, std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  traffic_[node].bytes_written += bytes;
  totals_.bytes_rebuilt += bytes;
}

std::uint64_t Ledger::bytes_moved() const {
  const std::lock_guard lock(mutex_);
  return totals_.bytes_read + totals_.bytes_rebuilt;
}

std::uint64_t Ledger::bytes_written() const {
  const std::lock_guard lock(mutex_);
  return totals_.bytes_rebuilt;
}

JobReport Ledger::report(const Roster& roster) const {
  const std::lock_guard lock(mutex_);
  JobReport report = totals_;
  std::ranges::sort(report.lost);
  report.lost.erase(std::ranges::unique(report.lost).begin(), report.lost.end());
  for (const Seat& seat : roster.seats) {
    const auto traffic = traffic_.find(seat.id());
    report.nodes.push_back(traffic == traffic_.end() ? NodeTraffic() : traffic->second);
    report.nodes.back().path = seat.member.path;
  }
  return report;
}

}  // namespace steinerfs::pool
