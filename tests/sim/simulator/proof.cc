#include "fs/files/check.h"
#include "tests/sim/simulator/operator.h"
#include "tests/sim/simulator/simulation.h"

namespace steinerfs::sim {
namespace {

void require_clean_scrub(const World& world, pool::Pool& pool) {
  pool::ScrubOptions options;
  options.mend = false;
  const pool::JobReport report = pool::scrub(pool, options);
  require_no_loss(world, report);
  if (report.bad_blocks + report.bad_records > 0) {
    throw Violation("a scrub of the whole pool finds {} bad blocks and {} bad records",
                    report.bad_blocks, report.bad_records);
  }
}

void require_no_strays(World& world, const pool::NodeStatus& node) {
  std::uint64_t bytes = 0;
  for (const auto& [name, file] : world.machine.bay(node.path).disk->names()) {
    if (name.starts_with("shards/")) bytes += file->bytes().size();
  }
  if (bytes != node.bytes_stored) {
    throw Violation("{} holds {} bytes of shards, and the pool counts {}", node.path, bytes,
                    node.bytes_stored);
  }
}

// Returns the tolerance.
std::size_t require_whole(World& world) {
  const std::unique_ptr<pool::Pool> pool = world.open_pool(pool::Lock::kShared);
  const pool::PoolStatus status = pool->status();
  if (status.health != pool::Health::kHealthy) throw Violation("the pool is not healthy");
  for (const pool::NodeStatus& node : status.nodes) require_no_strays(world, node);
  require_clean_scrub(world, *pool);
  const files::CheckReport report = files::check(*world.open_files(*pool), {.authenticate = true});
  if (!report.clean()) {
    throw Violation("a check finds {}", report.problems.empty() ? "damage" : report.problems[0]);
  }
  return status.tolerance;
}

}  // namespace

void prove_redundancy(World& world, std::vector<std::string> members) {
  const std::size_t tolerance = require_whole(world);
  world.machine.restart_after_power_cut();
  for (std::size_t i = 0; i < tolerance; ++i) {
    const std::string lost = world.dice.pick(members);
    world.note("nodes removed for the proof", lost);
    world.machine.destroy(lost);
    std::erase(members, lost);
  }
  world.look();
}

}  // namespace steinerfs::sim
