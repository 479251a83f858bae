#include "fs/pool/health.h"
#include "fs/pool/jobs/membership.h"
#include "fs/pool/jobs/mend.h"
#include "fs/pool/jobs/replacements.h"
#include "fs/pool/nodes/inventory.h"
#include "fs/pool/open.h"

namespace steinerfs::pool {
namespace {

// Nodes that are away may only be unplugged, and rebuilding them from too little would bury that.
void refuse_to_give_up(Parts& parts) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const auto away = std::ranges::find(roster->seats, nullptr, &Seat::port);
  if (!parts.committer.writing()) parts.journal.recover(*parts.committer.root());
  if (parts.journal.readable() && (away == roster->seats.end() || !is_past_tolerance(parts)))
    return;
  throw Error(EIO,
              "{}more is missing than the code tolerates; bring nodes back, save what is left with "
              "extract, or give up on the rest with --accept-loss",
              away == roster->seats.end()
                  ? ""
                  : fmt::format("without {} and the others that are away, ", away->member.path));
}

void check_room_for(Parts& parts, std::span<const Replacement> replacements) {
  std::map<NodeId, NodeLoad> loads = parts.table.loads();
  std::map<std::uint64_t, std::uint64_t> needed_on_device;
  std::vector<Sighting> directories;
  for (const Replacement& replacement : replacements) directories.push_back(replacement.directory);
  check_newcomers(parts, directories);
  for (const auto& [node, directory, ruined] : replacements) {
    if (ruined) continue;  // its own remains make the room
    std::uint64_t& needed = needed_on_device[directory.facts.device];
    needed += loads[node].stored + loads[node].missing;
    if (needed > directory.facts.space.free) {
      throw Error(ENOSPC, "{} has {} MiB free and the node needs {} MiB; use a larger disk",
                  directory.path(), directory.facts.space.free / kMiB, divide_up(needed, kMiB));
    }
  }
}

// Nodes that leave: those that were leaving already, a present one that is replaced, and with
// `onto_pool` those that are away.
Shape shape_after_repair(Parts& parts, std::vector<Replacement>& replacements,
                         const RepairOptions& options) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  Shape shape{.data_scheme = parts.catalog.settings()->data_scheme};
  for (const Seat& seat : roster->seats) {
    const auto replacement = std::ranges::find(replacements, seat.id(), &Replacement::node);
    const bool replaced = replacement != replacements.end();
    if (replaced && seat.port) {
      shape.newcomers.push_back({std::move(replacement->directory), seat.member.domain});
      replacements.erase(replacement);
    } else if (replaced) {
      shape.rebuilt_in[seat.id()] = replacement->directory.facts;
    }
    if (!seat.staying() || (seat.port ? replaced : options.onto_pool && !replaced)) {
      shape.leaving.insert(seat.id());
    }
  }
  return shape;
}

void rebuild_missing_shards(Job& job) {
  Parts& parts = job.parts();
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  std::vector<Stock> present;
  for (const Seat* seat : roster->present()) present.push_back({seat->id(), seat->port});
  const std::vector<io::Outcome> outcomes = mark_absent_shards(parts, present, true);
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (!outcomes[i].ok()) parts.members.drop(present[i].port, outcomes[i]);
  }
  const auto weight = [&](const Segment& segment) {
    const Stripe& stripe = segment.stripe;
    std::uint64_t bytes = segment.damaged ? stripe.size : 0;
    for (std::size_t position = 0; position < stripe.width(); ++position) {
      const Seat& seat = *roster->find(stripe.node(position));
      if (stripe.lacks(position) && seat.port) bytes += stripe.shard_size(position);
    }
    return bytes;
  };
  const auto stale = std::ranges::count_if(parts.table.loads(),
                                           [](const auto& of) { return of.second.missing > 0; });
  // One lost shard takes a third of its stripe to rebuild; more may take all of it.
  const bool few = stale <= 1 && roster->present().size() == roster->seats.size();
  job.run(
      {weight, [&](SegmentId id) { mend_segment(parts, id, {}, job.ledger()); }, few ? 0.5 : 1});
}

}  // namespace

JobReport repair(Pool& pool, const RepairOptions& options) {
  Parts& parts = pool.parts();
  if (parts.options.lock != Lock::kExclusive) throw Error(EROFS, "the pool was opened for reading");
  Job job(parts, "repair", options);
  std::vector<Replacement> replacements =
      find_replacements(parts, options, !options.onto_pool && !options.present_only);
  if (!options.accept_loss && !options.present_only) refuse_to_give_up(parts);
  check_room_for(parts, replacements);
  Shape shape = shape_after_repair(parts, replacements, options);
  const bool reshapes = !shape.leaving.empty() && !options.present_only;
  if (reshapes) check_shape(parts, shape);
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  if (2 * (roster->present().size() + replacements.size()) <= roster->seats.size()) {
    throw Error(EROFS,
                "only {} of {} nodes are present; rebuild the others in directories of their own",
                roster->present().size(), roster->seats.size());
  }

  // Where it can, the epoch begins first, so that a journal is safe before anything else changes.
  if (write_obstacle(parts).empty()) begin_writing(parts, false);
  for (Replacement& replacement : replacements) {
    if (replacement.ruined) discard_shards(parts, {replacement.node, replacement.directory.port});
    install_node(parts, replacement.directory, replacement.node);
  }
  begin_writing(parts, !options.present_only);
  mend_labels(parts);
  parts.committer.commit_with_new_journal();
  if (reshapes) {
    declare_shape(parts, shape);
    conform_to_shape(job, false);
  }
  rebuild_missing_shards(job);
  sweep_all(parts);
  parts.committer.commit();
  return job.report();
}

}  // namespace steinerfs::pool
