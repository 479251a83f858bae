#include "fs/pool/open.h"

#include "fs/pool/health.h"
#include "fs/pool/log/table_store.h"
#include "fs/pool/records/lineage.h"

namespace steinerfs::pool {
namespace {

PoolId choose_pool(const std::vector<Sighting>& sightings) {
  std::map<PoolId, std::size_t> counts;
  for (const Sighting& sighting : sightings) {
    if (sighting.outcome.error == ENOTSUP) throw Error(ENOTSUP, "{}", sighting.why_not_blank());
    if (sighting.records.identity) ++counts[sighting.records.identity->pool];
  }
  if (counts.empty()) {
    for (const Sighting& sighting : sightings) {
      if (!sighting.outcome.ok())
        throw Error(sighting.outcome.error, "{}", sighting.why_not_blank());
    }
    throw Error(ENOENT, "{}{}: no SteinerFS node is there; give the pool's node directories",
                sightings.empty() ? "no path" : sightings[0].path(),
                sightings.size() > 1 ? " and the other paths" : "");
  }
  const PoolId pool =
      std::ranges::max_element(counts, {}, [](const auto& of) { return of.second; })->first;
  for (const Sighting& sighting : sightings) {
    if (sighting.records.identity && sighting.records.identity->pool != pool) {
      throw Error(EXDEV, "{} is a node of another pool than the rest; leave it out",
                  sighting.path());
    }
  }
  return pool;
}

const Sighting& choose_root(const std::vector<Sighting>& sightings) {
  const Sighting* newest = nullptr;
  for (const Sighting& sighting : sightings) {
    if (sighting.locked_out && sighting.records.identity) {
      throw Error(EBUSY, "{} is in use by a mount or another command", sighting.path());
    }
    if (sighting.root && (newest == nullptr || is_newer(*sighting.root, *newest->root))) {
      newest = &sighting;
    }
  }
  if (newest == nullptr) {
    throw Error(EIO, "{}: none of these nodes has a sound root record; add the pool's other nodes",
                sightings[0].path());
  }
  for (const Sighting& other : sightings) {
    if (other.root && has_forked(*newest->root, *other.root)) {
      throw Error(ENOTUNIQ,
                  "the pool has forked: {} holds {} and {} holds {}; give the nodes of only one "
                  "history, and repair it onto empty directories",
                  newest->path(), describe(*newest->root), other.path(), describe(*other.root));
    }
  }
  return *newest;
}

void load_settings(Parts& parts, const Root& root) {
  for (const auto& [id, stored_form] : root.codes) parts.catalog.load_code(id, stored_form);
  const std::shared_ptr<const Scheme> data = parts.catalog.find_scheme(root.data_code);
  const std::shared_ptr<const Scheme> metadata = parts.catalog.find_scheme(root.metadata_code);
  const auto staying =
      static_cast<std::size_t>(std::ranges::count(root.members, false, &Member::leaving));
  if (std::max(data->width(), metadata->width()) > staying) {
    throw Error(EBADMSG, "the root record holds a code that is wider than the pool");
  }
  parts.catalog.edit([&](Settings& settings) {
    settings = {data,           metadata,      root.shard_size, root.key_envelope, root.last_scrub,
                root.next_node, root.reshaping};
  });
  parts.members.edit([&](Roster& roster) {
    for (const Member& member : root.members) roster.seats.push_back({member});
  });
}

}  // namespace

void open_pool(Parts& parts, const std::vector<std::string>& paths) {
  std::vector<Sighting> sightings = survey(paths, parts.options);
  parts.id = choose_pool(sightings);
  const Sighting& newest = choose_root(sightings);
  const std::shared_ptr<const Root> root = newest.root;
  parts.committer.adopt(root, *newest.records.slots.root);
  load_settings(parts, *root);
  parts.gate.seat_first(sightings, *root);
  // Segments that are only ever in memory need ids too.
  parts.ids.begin_epoch(root->epoch().number + 1);
  load_table(parts, *root);
  parts.gate.take_stock(*newest.records.slots.root);
  parts.journal.recover(*root);
}

void mend_labels(Parts& parts) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  for (const Seat* seat : roster->present()) {
    if (seat->records.label_sound) continue;
    const std::array writes = {
        label_write(seat->port, {parts.id, seat->id()}, io::WriteMode::kInPlace)};
    if (!io::write_all(writes, parts.deadline())[0].ok()) continue;
    io::call_all({{seat->port, [](io::Port& port) { port.watch(kLabelName); }}}, parts.deadline());
    parts.members.edit([&](Roster& now) { now.find(seat->id())->records.label_sound = true; });
    parts.members.count(seat->id(), {.checksum_errors = 1}, "its label was damaged and is mended");
  }
}

void begin_writing(Parts& parts, bool forced) {
  if (parts.committer.writing()) return;
  if (parts.options.lock != Lock::kExclusive) throw Error(EROFS, "the pool was opened for reading");
  // More copies of the journal may have come into view.
  parts.journal.recover(*parts.committer.root());
  if (const std::string obstacle = write_obstacle(parts); !forced && !obstacle.empty()) {
    throw Error(EROFS, "{}", obstacle);
  }
  parts.committer.begin_epoch(forced && !parts.members.roster()->has_majority());
  parts.log.start_writing();
  mend_labels(parts);
}

}  // namespace steinerfs::pool
