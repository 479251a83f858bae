#include "fs/pool/health.h"

#include <bit>

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// A layout, and the positions that are missing from it or away.
using Exposure = std::pair<std::shared_ptr<const Layout>, std::uint64_t>;

// Each distinct one in the pool, along with that of a segment written now.
std::set<Exposure> exposures_of(Parts& parts, const Roster& roster) {
  std::set<Exposure> stored;
  parts.table.scan(Table::View::kReadable, {}, [&](const Segment& segment) {
    if (segment.written()) stored.emplace(segment.stripe.layout, segment.stripe.missing);
    return true;
  });
  const Layout next =
      parts.placer.sample(parts.catalog.settings()->data_scheme, sites_of(roster, {}));
  stored.emplace(std::make_shared<Layout>(next), 0);

  std::set<Exposure> exposures;
  for (auto [layout, lost] : stored) {
    for (std::size_t position = 0; position < layout->nodes.size(); ++position) {
      if (!roster.port(layout->nodes[position])) lost |= bit(position);
    }
    exposures.emplace(layout, lost);
  }
  return exposures;
}

bool any_fatal(const std::set<Exposure>& exposures) {
  return std::ranges::any_of(exposures, [](const Exposure& exposure) {
    return !exposure.first->scheme->survives(exposure.second);
  });
}

std::size_t nodes_tolerated(const std::set<Exposure>& exposures) {
  std::size_t least = kMaxNodes;
  for (const auto& [layout, lost] : exposures) {
    const std::size_t tolerance = layout->scheme->code().tolerance();
    least = std::min(least, tolerance - std::min<std::size_t>(tolerance, std::popcount(lost)));
  }
  return least;
}

std::size_t groups_tolerated(const std::set<Exposure>& exposures,
                             const std::map<NodeId, std::size_t>& group_of) {
  std::size_t least = kMaxNodes;
  for (const auto& [layout, lost] : exposures) {
    std::vector<std::size_t> group_at;
    for (const NodeId node : layout->nodes) {
      // A node that joined a moment ago may not be known here yet.
      group_at.push_back(group_of.contains(node) ? group_of.at(node)
                                                 : 2 * kMaxNodes + number(node));
    }
    least = domains_tolerated(*layout->scheme, group_at, lost, least);
  }
  return least;
}

std::map<NodeId, std::size_t> devices_of(const Roster& roster, bool& shared) {
  std::map<NodeId, std::size_t> devices;
  for (auto seat = roster.seats.begin(); seat != roster.seats.end(); ++seat) {
    const auto first = std::find_if(roster.seats.begin(), seat, [&](const Seat& other) {
      return seat->port && other.port && other.facts.device == seat->facts.device;
    });
    shared = shared || first != seat;
    devices[seat->id()] = first - roster.seats.begin();
  }
  return devices;
}

std::string obstacle_among(Parts& parts, const Roster& roster,
                           const std::set<Exposure>& exposures) {
  const std::size_t away = roster.seats.size() - roster.present().size();
  if (!roster.has_majority()) {
    return fmt::format("only {} of {} nodes are present, and writing needs more than half",
                       std::ranges::count_if(roster.seats, &Seat::votes), roster.seats.size());
  }
  if (away > 0 && any_fatal(exposures)) {
    return fmt::format("with {} of {} nodes away, more is missing than the code tolerates", away,
                       roster.seats.size());
  }
  if (!parts.journal.readable())
    return "no copy of the journal can be read, and it may hold synced data";
  return "";
}

NodeStatus status_of(const Seat& seat, const NodeLoad& load) {
  NodeStatus status{.id = seat.id(),
                    .path = seat.member.path,
                    .domain = seat.member.domain,
                    .leaving = seat.member.leaving,
                    .counters = seat.member.counters,
                    .bytes_stored = load.stored,
                    .bytes_missing = load.missing};
  if (!seat.port) {
    status.state = seat.absence.error == ENOENT ? NodeState::kMissing : NodeState::kFailed;
    status.problem = seat.absence.error == ENOENT ? "not found" : seat.absence.message;
    status.bytes_missing += std::exchange(status.bytes_stored, 0);
    return status;
  }
  status.capacity = seat.port->space().capacity;
  status.free = seat.port->space().free;
  status.device = seat.facts.device;
  status.inode = seat.facts.inode;
  if (load.missing > 0) {
    status.problem = "lacks shards";
  } else if (!seat.votes()) {
    status.problem = "has no root record";
  } else if (!seat.records.label_sound) {
    status.problem = "its label is damaged";
  }
  if (!status.problem.empty()) status.state = NodeState::kStale;
  return status;
}

void describe_codes(PoolStatus& status, const Settings& settings, const Table& table) {
  status.code = settings.data_scheme->code().spec();
  status.metadata_code = settings.metadata_scheme->code().spec();
  status.tolerance = settings.data_scheme->code().tolerance();
  for (const std::shared_ptr<const Scheme>& scheme : table.schemes()) {
    if (scheme != settings.data_scheme && scheme != settings.metadata_scheme) {
      status.older_codes.push_back(scheme->code().spec());
    }
  }
}

}  // namespace

bool is_past_tolerance(Parts& parts) {
  return any_fatal(exposures_of(parts, *parts.members.roster()));
}

std::string write_obstacle(Parts& parts) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  return obstacle_among(parts, *roster, exposures_of(parts, *roster));
}

PoolStatus status_of(Parts& parts) {
  const std::shared_ptr<const Settings> settings = parts.catalog.settings();
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const std::set<Exposure> exposures = exposures_of(parts, *roster);
  std::map<NodeId, NodeLoad> loads = parts.table.loads();

  PoolStatus status;
  status.id = parts.id;
  describe_codes(status, *settings, parts.table);
  for (const Seat& seat : roster->seats) status.nodes.push_back(status_of(seat, loads[seat.id()]));
  status.damaged_segments = parts.table.damaged().size();
  if (status.damaged_segments > 0 || any_fatal(exposures)) {
    status.health = Health::kDamaged;
  } else if (std::ranges::count(status.nodes, NodeState::kOnline, &NodeStatus::state) <
             std::ssize(status.nodes)) {
    status.health = Health::kDegraded;
  }
  status.tolerates_now = status.health == Health::kDamaged ? 0 : nodes_tolerated(exposures);
  if (!std::ranges::all_of(status.nodes, &std::string::empty, &NodeStatus::domain)) {
    status.tolerates_domains = groups_tolerated(exposures, domains_of(*roster));
  }
  bool devices_shared = false;
  const std::map<NodeId, std::size_t> devices = devices_of(*roster, devices_shared);
  if (devices_shared) status.tolerates_devices = groups_tolerated(exposures, devices);

  status.encrypted = !settings->key_envelope.empty();
  status.write_obstacle = obstacle_among(parts, *roster, exposures);
  status.unreplayed_journal = !parts.table.journal_segments().empty() ||
                              (!parts.committer.writing() && !parts.journal.empty());
  status.reshape_unfinished = settings->reshaping;
  status.last_scrub = settings->last_scrub;
  status.ignored = parts.gate.ignored();
  status.space = parts.meter.measure(parts.log.backlog());
  const std::lock_guard lock(parts.job.mutex);
  status.activity = parts.job.activity;
  return status;
}

}  // namespace steinerfs::pool
