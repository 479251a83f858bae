#pragma once

#include "fs/pool/keeper.h"
#include "fs/pool/log/committer.h"
#include "fs/pool/log/ids.h"
#include "fs/pool/log/journal.h"
#include "fs/pool/log/log.h"
#include "fs/pool/log/prefetcher.h"
#include "fs/pool/log/reader.h"
#include "fs/pool/nodes/gate.h"
#include "fs/pool/placement/placer.h"
#include "fs/pool/stripes/gather.h"

namespace steinerfs::pool {

// The one repair, scrub or reshape that may run.
struct JobSeat {
  // Held by whoever rewrites, moves or sweeps the shards of existing segments.
  std::mutex shards;
  std::mutex mutex;
  std::optional<Activity> activity;  // under `mutex`
};

// All that an open pool consists of. Locks are taken in this order: JobSeat::shards, Committer,
// Gate, Journal, Log, and then any one of the others. Those with threads come last, to go first.
struct Parts {
  explicit Parts(OpenOptions given) : options(std::move(given)), budget(options.memory) {}

  io::Deadline deadline() const { return deadline_for_all(options.patience); }
  std::vector<Site> sites() const { return sites_of(*members.roster(), table.loads()); }

  const OpenOptions options;
  const Budget budget;
  PoolId id{};

  Chores chores;
  Members members{chores};
  Catalog catalog{budget};
  Ids ids;
  Table table;
  Placer placer{catalog};
  SpaceMeter meter{members, catalog, table};
  Gatherer gatherer{id, members, options.patience, budget.heads};
  JobSeat job;

  Gate gate{*this};
  Journal journal{*this};
  Committer committer{*this};
  Reader reader{*this};
  Log log{*this};
  Prefetcher prefetcher{*this};
  Keeper keeper{*this};
};

}  // namespace steinerfs::pool
