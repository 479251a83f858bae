#include <ctime>

#include "fs/pool/health.h"
#include "fs/pool/jobs/job.h"
#include "fs/pool/jobs/mend.h"
#include "fs/pool/nodes/inventory.h"
#include "fs/pool/open.h"

namespace steinerfs::pool {
namespace {

// Reads each node's label and root slots again, and returns how many are bad on each.
std::map<NodeId, std::uint64_t> find_bad_records(Parts& parts) {
  const std::unique_lock no_commit = parts.committer.hold();
  // A crash may have torn the slot that was being written.
  const bool may_be_torn = !parts.committer.writing() && !parts.committer.root()->clean;
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  std::map<NodeId, std::uint64_t> bad;
  for (const Seat* seat : roster->present()) {
    NodeRecords records;
    try {
      records = io::call(seat->port, {parts.options.patience.straggler, {}}, [](io::Port& port) {
        // An open blob would hide that its file was deleted or replaced.
        port.forget_all();
        return read_node_records(port.node());
      });
    } catch (const Error& error) {
      parts.members.drop(seat->port, {error.code(), error.what()});
      continue;
    }
    if (records.identity != Identity{parts.id, seat->id()}) records = {.unsound_slots = 2};
    // A node that was adopted a moment ago has had one write at the most.
    const bool excused = records.unsound_slots == 1 && (may_be_torn || records.slots.serial == 1);
    const std::uint64_t count =
        (records.label_sound ? 0 : 1) + (excused ? 0 : records.unsound_slots);
    if (count > 0) bad[seat->id()] = count;
    parts.members.edit(
        [&](Roster& now) { now.find(seat->id())->records.label_sound = records.label_sound; });
  }
  for (const NodeId node : parts.journal.damaged_copies()) ++bad[node];
  return bad;
}

void mend_records(Parts& parts, const std::map<NodeId, std::uint64_t>& bad) {
  begin_writing(parts, false);
  mend_labels(parts);
  for (const auto& [node, count] : bad) {
    parts.members.count(node, {.checksum_errors = count}, "a label, root or journal was damaged");
  }
  // One commit for each slot.
  parts.committer.commit_with_new_journal();
  parts.committer.commit();
}

}  // namespace

JobReport scrub(Pool& pool, const ScrubOptions& options) {
  Parts& parts = pool.parts();
  parts.members.check(parts.deadline(), true);
  // Past the tolerance there is still something to learn, and nothing may be written.
  const bool mend = options.mend && write_obstacle(parts).empty();
  Job job(parts, "scrub", options, mend);

  const std::map<NodeId, std::uint64_t> bad = find_bad_records(parts);
  job.ledger().edit([&](JobReport& report, std::map<NodeId, NodeTraffic>& traffic) {
    for (const auto& [node, count] : bad) {
      report.bad_records += count;
      traffic[node].bad_blocks += count;
    }
  });
  if (mend) mend_records(parts, bad);

  job.run({.weight =
               [](const Segment& segment) {
                 return segment.stripe.scheme().stripe_size(segment.stripe.size);
               },
           .work =
               [&](SegmentId id) {
                 mend_segment(parts, id, {.verify = true, .write = mend}, job.ledger());
               }});
  if (mend) {
    sweep_all(parts);
    parts.catalog.edit([](Settings& settings) { settings.last_scrub = std::time(nullptr); });
    parts.committer.commit();
  }
  return job.report();
}

}  // namespace steinerfs::pool
