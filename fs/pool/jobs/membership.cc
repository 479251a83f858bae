#include "fs/pool/jobs/membership.h"

#include "fs/base/log.h"
#include "fs/pool/jobs/mend.h"
#include "fs/pool/nodes/inventory.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// The sites of the pool in its new shape, each with the room that it would have if it were empty.
std::vector<Site> emptied_sites(Parts& parts, const Shape& shape) {
  Roster roster = *parts.members.roster();
  for (Seat& seat : roster.seats) seat.member.leaving = shape.leaving.contains(seat.id());
  for (const auto& [node, facts] : shape.rebuilt_in) roster.find(node)->facts = facts;
  std::uint32_t next = number(parts.catalog.settings()->next_node);
  for (const Shape::Newcomer& newcomer : shape.newcomers) {
    roster.seats.push_back({.member = {.id = NodeId{next++}, .domain = newcomer.domain},
                            .facts = newcomer.directory.facts});
  }
  std::vector<Site> sites = sites_of(roster, parts.table.loads());
  // By device: the bytes that its nodes have and could get, and how many they are.
  std::map<std::uint64_t, std::pair<std::uint64_t, std::size_t>> devices;
  for (const Site& site : sites) {
    const Seat& seat = *roster.find(site.node);
    auto& [bytes, sharers] = devices[seat.facts.device];
    if (sharers++ == 0) bytes = seat.port ? seat.port->space().free : seat.facts.space.free;
    if (seat.port) bytes += site.stored;
  }
  for (Site& site : sites) {
    const auto& [bytes, sharers] = devices[roster.find(site.node)->facts.device];
    site.room = bytes / sharers;
    site.present = true;
  }
  return sites;
}

// Nothing where some shard has nowhere to go.
std::optional<std::map<std::size_t, NodeId>> moves_off_leavers(Parts& parts, Stripe stripe) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const std::vector<Site> sites = sites_of(*roster, parts.table.loads());
  std::map<std::size_t, NodeId> moves;
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    if (roster->find(stripe.node(position))->staying()) continue;
    const std::optional<NodeId> home = new_home(stripe, position, sites, domains_of(*roster));
    if (!home) return std::nullopt;
    const auto layout = std::make_shared<Layout>(*stripe.layout);
    layout->nodes[position] = moves[position] = *home;
    stripe.layout = layout;
  }
  return moves;
}

void retire_leavers(Parts& parts) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  std::map<NodeId, NodeLoad> loads = parts.table.loads();
  for (const Seat& seat : roster->seats) {
    if (!seat.staying() && loads[seat.id()].stored + loads[seat.id()].missing > 0) {
      throw Error(
          EIO,
          "{} still has shards that could not be moved; repair the pool or delete the files "
          "that fsck names, and run the command again",
          seat.member.path);
    }
  }
  sweep_all(parts);
  parts.members.edit([](Roster& now) {
    for (Seat& seat : now.seats) seat.retired = seat.member.leaving;
  });
  parts.committer.commit_with_new_journal();

  const std::unique_lock no_commit = parts.committer.hold();
  parts.members.edit([](Roster& now) { std::erase_if(now.seats, std::mem_fn(&Seat::retired)); });
  // The label stays, so that the directory is known for what it was.
  std::vector<io::Call> farewells;
  for (const Seat& seat : roster->seats) {
    if (seat.staying()) continue;
    log(Severity::kInfo, "node {} is retired", seat.member.path);
    if (!seat.port) continue;
    farewells.push_back({seat.port, [](io::Port& port) {
                           port.release();
                           for (const char* name : {kRootNames[0], kRootNames[1], kJournalName}) {
                             port.node().remove(name);
                           }
                         }});
  }
  io::call_all(std::move(farewells), parts.deadline());
}

}  // namespace

const Seat* find_by_path(const Roster& roster, const std::string& path) {
  const Seat* found = nullptr;
  for (const Seat& seat : roster.seats) {
    // A node that is away may have been where another is now.
    if ((seat.member.path == path || seat.member.real_path == path) && (!found || !found->port)) {
      found = &seat;
    }
  }
  return found;
}

void check_newcomers(const Parts& parts, std::vector<Sighting> directories) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  for (Sighting& directory : directories) {
    // What this pool retired, or began to add, is its own to take again.
    const std::optional<Identity>& identity = directory.records.identity;
    if (identity && identity->pool == parts.id && roster->find(identity->node) == nullptr) {
      directory.facts.empty = true;
    }
    for (const Seat* seat : roster->present()) {
      if (directory.facts.real_path.starts_with(seat->member.real_path + "/")) {
        throw Error(EINVAL, "{} lies inside the node {}; give a directory apart from it",
                    directory.path(), seat->member.path);
      }
    }
  }
  check_adoptable(directories);
}

void install_node(Parts& parts, Sighting& directory, NodeId node) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const std::vector<const Seat*> present = roster->present();
  adopt(directory, {parts.id, node}, present.empty() ? nullptr : &present[0]->facts.owner,
        parts.options.patience);
  parts.gate.seat_adopted(directory);
}

void check_shape(Parts& parts, const Shape& shape) {
  const std::vector<Site> sites = emptied_sites(parts, shape);
  const Scheme& scheme = *shape.data_scheme;
  if (sites.size() < scheme.width()) {
    throw Error(EINVAL,
                "{} needs {} nodes and {} would be left; add {} more or choose a narrower code",
                scheme.code().spec(), scheme.width(), sites.size(), scheme.width() - sites.size());
  }
  if (sites.size() + shape.leaving.size() > kMaxNodes) {
    throw Error(EINVAL, "a pool has at most {} nodes, counting those that are leaving", kMaxNodes);
  }
  Settings settings = *parts.catalog.settings();
  settings.data_scheme = shape.data_scheme;
  settings.metadata_scheme = parts.placer.metadata_scheme(shape.data_scheme, sites);
  settings.choose_segment_sizes(parts.budget);
  std::uint64_t disk_bytes = 0;
  parts.table.scan(Table::View::kStored, {}, [&](const Segment& segment) {
    if (segment.written())
      disk_bytes += settings.scheme(segment.kind)->stripe_size(segment.stripe.size);
    return true;
  });
  const std::uint64_t needed =
      footprint_of(disk_bytes, SegmentKind::kData, settings) + reserve_of(settings) / 2;
  const std::uint64_t room = data_in(fill_level(sites, scheme.width()), settings);
  if (needed > room) {
    throw Error(ENOSPC,
                "the pool holds {} MiB and would have room for {} MiB; delete {} MiB or add a node",
                divide_up(needed, kMiB), room / kMiB, divide_up(needed - room, kMiB));
  }
}

void declare_shape(Parts& parts, Shape& shape) {
  for (Shape::Newcomer& newcomer : shape.newcomers) {
    const NodeId node = parts.catalog.settings()->next_node;
    const std::shared_ptr<const Roster> roster = parts.members.roster();
    adopt(newcomer.directory, {parts.id, node}, &roster->present().at(0)->facts.owner,
          parts.options.patience);
    {
      // One at a time, so that each commit's majority overlaps that of the one before.
      const std::unique_lock no_commit = parts.committer.hold();
      parts.catalog.edit(
          [&](Settings& settings) { settings.next_node = NodeId{number(node) + 1}; });
      parts.members.edit([&](Roster& now) {
        now.seats.push_back(
            {.member = {.id = node, .path = newcomer.directory.path(), .domain = newcomer.domain}});
      });
      parts.gate.seat_adopted(newcomer.directory);
    }
    parts.committer.commit();
  }

  Roster planned = *parts.members.roster();
  const auto mark_leavers = [&](Roster& roster) {
    for (Seat& seat : roster.seats) seat.member.leaving = shape.leaving.contains(seat.id());
  };
  mark_leavers(planned);
  const std::shared_ptr<const Scheme> metadata =
      parts.placer.metadata_scheme(shape.data_scheme, sites_of(planned, {}));
  {
    const std::unique_lock no_commit = parts.committer.hold();
    // Nodes return before the code widens, and leave after it narrows.
    parts.members.edit([&](Roster& roster) {
      for (Seat& seat : roster.seats) seat.member.leaving &= shape.leaving.contains(seat.id());
    });
    parts.catalog.edit([&](Settings& settings) {
      settings.data_scheme = shape.data_scheme;
      settings.metadata_scheme = metadata;
    });
    parts.members.edit(mark_leavers);
  }
  parts.committer.commit_with_new_journal();
}

void conform_to_shape(Job& job, bool recode) {
  Parts& parts = job.parts();
  // Segments that were placed before the shape was declared must be in the table.
  parts.ids.settle();
  const std::shared_ptr<const Settings> settings = parts.catalog.settings();
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const auto in_old_code = [&](const Segment& segment) {
    return segment.stripe.layout->scheme != settings->scheme(segment.kind);
  };
  const auto weight = [&](const Segment& segment) {
    const Stripe& stripe = segment.stripe;
    if (recode && in_old_code(segment))
      return settings->scheme(segment.kind)->stripe_size(stripe.size);
    std::uint64_t bytes = 0;
    for (std::size_t position = 0; position < stripe.width(); ++position) {
      const Seat& seat = *roster->find(stripe.node(position));
      if (!seat.staying() || (seat.port && stripe.lacks(position)))
        bytes += stripe.shard_size(position);
    }
    return bytes;
  };
  const auto work = [&](SegmentId id) {
    const std::optional<Segment> segment = parts.table.find(id, Table::View::kStored);
    if (!segment) return;
    // A segment with lost bytes cannot be re-encoded, but its shards can still move.
    const bool wants_recoding = recode && in_old_code(*segment) && !segment->damaged;
    if (const auto moves =
            wants_recoding ? std::nullopt : moves_off_leavers(parts, segment->stripe)) {
      mend_segment(parts, id, {.moves = *moves}, job.ledger());
    } else {
      recode_segment(parts, id, job.ledger());
    }
  };
  job.run({weight, work, recode ? 1.7 : 0.4});
  retire_leavers(parts);
}

}  // namespace steinerfs::pool
