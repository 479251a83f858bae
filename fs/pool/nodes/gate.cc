#include "fs/pool/nodes/gate.h"

#include "fs/base/log.h"
#include "fs/pool/nodes/inventory.h"
#include "fs/pool/parts.h"
#include "fs/pool/records/lineage.h"

namespace steinerfs::pool {
namespace {

constexpr std::chrono::seconds kLongestBackoff{300};
constexpr std::chrono::milliseconds kLookGap{250};

bool is_overdue(const std::weak_ptr<io::Port>& port) {
  const std::shared_ptr<io::Port> alive = port.lock();
  return alive && alive->has_overdue();
}

// Why a path holds no node; empty where there is nothing to say.
std::string why_no_node(const Sighting& sighting) {
  if (!sighting.outcome.ok()) return sighting.outcome.message;
  if (!sighting.same_as.empty()) return "the same directory as " + sighting.same_as;
  return sighting.blank() ? "" : "not empty, and not a node";
}

}  // namespace

std::vector<IgnoredPath> Gate::ignored() const {
  const std::lock_guard lock(ignored_mutex_);
  std::vector<IgnoredPath> paths;
  paths.reserve(ignored_.size());
  for (const auto& [path, reason] : ignored_) paths.push_back({path, reason});
  return paths;
}

void Gate::note(const Sighting& sighting, const std::string& reason) {
  last_ports_[sighting.path()] = sighting.port;
  const std::lock_guard lock(ignored_mutex_);
  if (reason.empty()) {
    ignored_.erase(sighting.path());
  } else {
    ignored_[sighting.path()] = reason;
  }
}

std::string Gate::objection(const Sighting& sighting) const {
  const Identity& identity = *sighting.records.identity;
  if (identity.pool != parts_.id) return "a node of another pool";
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  const Seat* member = roster->find(identity.node);
  if (member == nullptr || member->retired) return "a retired node of this pool";
  if (member->port) return "a copy of the node at " + member->member.path;
  if (is_overdue(member->former_port)) return "still busy with old requests";
  if (sighting.locked_out) return "in use by another command";
  if (!sighting.root) return "";
  const std::shared_ptr<const Root> root = parts_.committer.root();
  if (has_forked(*root, *sighting.root)) {
    return fmt::format("holds {}, which this pool does not descend from", describe(*sighting.root));
  }
  // With a majority in view, a newer root can only be one that was cut off.
  if (is_newer(*sighting.root, *root) && !parts_.committer.writing() && !roster->has_majority()) {
    return "newer than the nodes that the pool was opened from; open it again";
  }
  return "";
}

void Gate::seat(const Sighting& sighting) {
  parts_.members.edit([&](Roster& roster) {
    Seat& taken = *roster.find(sighting.records.identity->node);
    taken.port = sighting.port;
    taken.facts = sighting.facts;
    taken.records = sighting.records;
    taken.absence = {};
    taken.member.path = sighting.path();
    taken.member.real_path = sighting.facts.real_path;
    taken.member.mount_point = sighting.facts.mount_point;
    taken.member.left_behind = false;
  });
  if (std::ranges::find(paths_, sighting.path()) == paths_.end()) paths_.push_back(sighting.path());
  note(sighting, "");
}

void Gate::seat_first(std::vector<Sighting>& sightings, const Root& root) {
  const std::lock_guard lock(look_mutex_);
  const auto was_there = [&](const Sighting& sighting) {
    const auto member =
        std::ranges::find(root.members, sighting.records.identity->node, &Member::id);
    return member == root.members.end() || member->path == sighting.path() ||
           member->real_path == sighting.facts.real_path;
  };
  std::vector<Sighting*> nodes;
  for (Sighting& sighting : sightings) {
    paths_.push_back(sighting.path());
    if (sighting.records.identity) {
      nodes.push_back(&sighting);
    } else {
      note(sighting, why_no_node(sighting));
    }
  }
  // Of two copies of a node, the fresher gets the seat; else the one in the usual place.
  std::ranges::stable_sort(nodes, std::greater(), [&](const Sighting* node) {
    const Root* own = node->root.get();
    return std::tuple(own ? own->epoch().number : 0, own ? own->sequence() : 0, was_there(*node));
  });
  bool moved = false;
  for (Sighting* node : nodes) {
    if (const std::string reason = objection(*node); !reason.empty()) {
      note(*node, reason);
      continue;
    }
    moved = moved || !was_there(*node);
    seat(*node);
  }
  parts_.members.edit([&](Roster& roster) {
    for (Seat& away : roster.seats) {
      if (away.port) continue;
      away.member.left_behind = away.member.left_behind || moved;
      const auto tried = std::ranges::find(sightings, away.member.path, &Sighting::path);
      away.absence = tried != sightings.end() && !tried->outcome.ok()
                         ? tried->outcome
                         : io::Outcome{ENOENT, "not found"};
    }
  });
}

void Gate::take_stock(const Bytes& stored_root) {
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  const std::shared_ptr<const Root> root = parts_.committer.root();
  std::vector<Stock> behind;
  for (const Seat* present : roster->present()) {
    const std::shared_ptr<const Bytes>& own = present->records.slots.root;
    const bool current = own && *own == stored_root;
    if (!current) behind.push_back({present->id(), present->port});
    if (!current || !root->clean) parts_.chores.sweep(present->id());
  }
  const std::vector<io::Outcome> outcomes = mark_absent_shards(parts_, behind, false);
  for (std::size_t i = 0; i < behind.size(); ++i) {
    if (!outcomes[i].ok()) parts_.members.drop(behind[i].port, outcomes[i]);
  }
}

void Gate::admit(Sighting& sighting) {
  const NodeId node = sighting.records.identity->node;
  // The table must know what the node lacks before any commit can reach it.
  const std::array stock = {Stock{node, sighting.port}};
  if (const io::Outcome outcome = mark_absent_shards(parts_, stock, false)[0]; !outcome.ok()) {
    throw Error(outcome.error, "{}", outcome.message);
  }
  seat(sighting);
  parts_.chores.sweep(node);
  parts_.chores.announce();
}

void Gate::seat_adopted(Sighting& sighting) {
  const std::lock_guard lock(look_mutex_);
  if (const auto other = parts_.members.roster()->port(sighting.records.identity->node)) {
    throw Error(EBUSY, "{} came back while its replacement was made; run the command again",
                other->path());
  }
  admit(sighting);
}

void Gate::admit_all(std::vector<Sighting>& sightings, bool need_label) {
  for (Sighting& sighting : sightings) {
    // A node with no label may be half-way through being deleted.
    if (!sighting.records.identity || (need_label && !sighting.has_label)) {
      note(sighting, sighting.records.identity ? "its label is gone" : why_no_node(sighting));
      continue;
    }
    std::string reason = objection(sighting);
    if (reason.empty()) {
      try {
        admit(sighting);
        log(Severity::kInfo, "node {} is back", sighting.path());
        Backoff& backoff = backoffs_[sighting.path()];
        const io::Clock::time_point now = io::Clock::now();
        const bool lasted = now > backoff.next_try + kLongestBackoff;
        backoff.pause = lasted ? Backoff().pause : std::min(2 * backoff.pause, kLongestBackoff);
        backoff.next_try = now + backoff.pause;
      } catch (const Error& error) {
        reason = error.what();
      }
    }
    note(sighting, reason);
  }
}

std::vector<std::string> Gate::unseated(const std::vector<std::string>& paths) const {
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  std::vector<std::string> left;
  for (const std::string& path : paths) {
    const auto seated = [&](const Seat& seat) { return seat.port && seat.member.path == path; };
    if (std::ranges::none_of(roster->seats, seated) &&
        std::ranges::find(left, path) == left.end()) {
      left.push_back(path);
    }
  }
  return left;
}

void Gate::look_again(bool with_backoff) {
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  if (roster->present().size() == roster->seats.size()) return;
  std::vector<std::string> paths = paths_;
  // Expanding a glob would hang on a node that does.
  const auto hangs = [](const auto& last) { return is_overdue(last.second); };
  if (parts_.options.more_paths && std::ranges::none_of(last_ports_, hangs)) {
    std::ranges::copy(parts_.options.more_paths(), std::back_inserter(paths));
  }
  paths = unseated(paths);
  const auto vanished = [&](const std::string& path) {
    return std::ranges::any_of(roster->seats, [&](const Seat& away) {
      return away.member.path == path && away.absence.error == ENOENT;
    });
  };
  std::erase_if(paths, [&](const std::string& path) {
    return is_overdue(last_ports_[path]) ||
           (with_backoff && !vanished(path) && io::Clock::now() < backoffs_[path].next_try);
  });
  std::vector<Sighting> sightings = survey(paths, parts_.options);
  admit_all(sightings, true);
}

void Gate::look() {
  const std::lock_guard lock(look_mutex_);
  look_again(parts_.options.threads);
}

void Gate::look_soon() {
  const std::lock_guard lock(look_mutex_);
  if (parts_.options.threads && io::Clock::now() < last_look_ + kLookGap) return;
  look_again(false);
  last_look_ = io::Clock::now();
}

std::vector<Sighting> Gate::look_at(const std::vector<std::string>& paths) {
  const std::lock_guard lock(look_mutex_);
  std::vector<Sighting> sightings = survey(unseated(paths), parts_.options);
  admit_all(sightings, false);
  const std::shared_ptr<const Roster> roster = parts_.members.roster();
  std::erase_if(sightings, [&](const Sighting& sighting) {
    return std::ranges::find(roster->seats, sighting.port, &Seat::port) != roster->seats.end();
  });
  return sightings;
}

}  // namespace steinerfs::pool
