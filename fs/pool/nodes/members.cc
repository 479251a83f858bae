#include "fs/pool/nodes/members.h"

#include "fs/base/log.h"

namespace steinerfs::pool {

const Seat* Roster::find(NodeId node) const {
  const auto found = std::ranges::lower_bound(seats, node, {}, &Seat::id);
  return found != seats.end() && found->id() == node ? &*found : nullptr;
}

Seat* Roster::find(NodeId node) { return const_cast<Seat*>(std::as_const(*this).find(node)); }

const std::shared_ptr<io::Port>& Roster::port(NodeId node) const {
  static const std::shared_ptr<io::Port> none;
  const Seat* seat = find(node);
  return seat != nullptr ? seat->port : none;
}

std::vector<const Seat*> Roster::present() const {
  std::vector<const Seat*> present;
  for (const Seat& seat : seats) {
    if (seat.port) present.push_back(&seat);
  }
  return present;
}

bool Roster::has_majority() const {
  return 2 * std::ranges::count_if(seats, &Seat::votes) > std::ssize(seats);
}

std::shared_ptr<const Roster> Members::roster() const {
  const std::lock_guard lock(mutex_);
  return roster_;
}

void Members::edit(const std::function<void(Roster&)>& change) {
  std::shared_ptr<const Roster> old;
  const std::lock_guard lock(mutex_);
  auto changed = std::make_shared<Roster>(*roster_);
  change(*changed);
  old = std::exchange(roster_, std::move(changed));
}

void Members::drop(const std::shared_ptr<io::Port>& port, const io::Outcome& why) {
  bool dropped = false;
  edit([&](Roster& roster) {
    const auto seat = std::ranges::find(roster.seats, port, &Seat::port);
    if (seat == roster.seats.end()) return;
    seat->former_port = std::exchange(seat->port, nullptr);
    seat->absence = why;
    dropped = true;
  });
  if (!dropped) return;
  port->post([port] { port->release(); });
  log(Severity::kWarning, "node {} is lost ({}); going on without it", port->path(), why.message);
  chores_.announce();
}

void Members::count(NodeId node, const NodeCounters& more, const std::string& what) {
  std::string path;
  NodeCounters total;
  edit([&](Roster& roster) {
    Seat* seat = roster.find(node);
    if (seat == nullptr) return;
    NodeCounters& counters = seat->member.counters;
    counters.read_errors += more.read_errors;
    counters.write_errors += more.write_errors;
    counters.checksum_errors += more.checksum_errors;
    counters.shards_mended += more.shards_mended;
    path = seat->member.path;
    total = counters;
  });
  log(Severity::kWarning, "node {}: {} (so far {} read, {} write and {} checksum errors)", path,
      what, total.read_errors, total.write_errors, total.checksum_errors);
  chores_.announce();
}

void Members::check(io::Deadline deadline, bool drop_late) {
  const std::shared_ptr<const Roster> now = roster();
  std::vector<io::Call> calls;
  for (const Seat* seat : now->present()) calls.push_back({seat->port, &io::Port::check});
  const std::vector<io::Outcome> outcomes = io::call_all(calls, deadline);
  for (std::size_t i = 0; i < calls.size(); ++i) {
    if (!outcomes[i].ok() && (drop_late || outcomes[i].error != ETIMEDOUT)) {
      drop(calls[i].port, outcomes[i]);
    }
  }
}

void Members::release_all(io::Deadline deadline) const {
  const std::shared_ptr<const Roster> now = roster();
  std::vector<io::Call> calls;
  for (const Seat* seat : now->present()) calls.push_back({seat->port, &io::Port::release});
  io::call_all(std::move(calls), deadline);
}

}  // namespace steinerfs::pool
