#include "tests/sim/simulator/operator.h"

#include "fs/crypt/key.h"

namespace steinerfs::sim {

std::span<const std::string> simulated_codes() {
  static const std::vector<std::string> specs = {
      "mirror:n=2",   "mirror:n=3",     "rs:n=3,k=2",      "rs:n=4,k=2",
      "rs:n=5,k=3",   "rs:n=7,k=4",     "plane:n=4,q=2",   "plane:n=6,q=2",
      "clay:n=4,k=2", "pm-mbr:n=5,k=3", "steiner:n=7,r=3", "steiner:n=9,r=3"};
  return specs;
}

void require_no_loss(const World& world, const pool::JobReport& report) {
  if (world.machine.stopped()) return;
  if (!report.lost.empty()) throw Violation("a job reports {} lost ranges", report.lost.size());
  if (report.bad_parity > 0) throw Violation("a stripe contradicts its parity");
}

void Operator::take_stock(pool::Pool& pool) {
  const pool::PoolStatus status = pool.status();
  members_.clear();
  for (const pool::NodeStatus& node : status.nodes) {
    if (node.state != pool::NodeState::kOnline || node.leaving) {
      throw Violation("{} is not whole after a repair: {}", node.path, node.problem);
    }
    members_.push_back(node.path);
  }
  if (status.health != pool::Health::kHealthy || status.tolerates_now < status.tolerance) {
    throw Violation("the pool tolerates {} losses after a repair", status.tolerates_now);
  }
  code_ = code_of(status.code);
  shape_unsettled_ = false;
  reshape_ = {};
  saboteur_.reset(members_, status.tolerance);
}

pool::JobOptions Operator::job_options(bool disturbed) {
  if (!disturbed) return {};
  return {.progress = [this](const pool::Activity&) {
    if (world_.dice.one_in(20) && !world_.machine.stopped()) saboteur_.strike();
    return !world_.dice.one_in(60);
  }};
}

void Operator::repair(pool::Pool& pool, pool::RepairOptions options) {
  if (saboteur_.may_lack_majority()) saboteur_.discard_shelf();
  options.paths = world_.paths;
  require_no_loss(world_, pool::repair(pool, options));
}

void Operator::repair_onto_pool(pool::Pool& pool) {
  const std::size_t suspects = saboteur_.suspects().size();
  if (members_.size() < code_->node_count() + suspects) return;
  world_.note("jobs: repair onto the pool");
  shape_unsettled_ = true;
  saboteur_.expect_reshape({}, suspects, code_->tolerance());
  pool::RepairOptions options{job_options(true)};
  options.onto_pool = true;
  repair(pool, options);
}

// Only a node that is present: one that is away would hand its suspicion on to the new path.
void Operator::replace_node(pool::Pool& pool) {
  const std::string old = world_.dice.pick(members_);
  if (saboteur_.suspects().contains(old)) return;
  const std::string fresh = world_.new_path();
  world_.note("jobs: replace", fmt::format("{} with {}", old, fresh));
  world_.paths.push_back(fresh);
  shape_unsettled_ = true;
  saboteur_.expect_reshape({fresh}, 0, code_->tolerance());
  pool::RepairOptions options{job_options(true)};
  options.replace = {{old, fresh}};
  repair(pool, options);
}

void Operator::begin_reshape(pool::Pool& pool) {
  Dice& dice = world_.dice;
  const std::span<const std::string> specs = simulated_codes();
  const std::shared_ptr<const codec::Code> code =
      dice.one_in(2) ? code_ : code_of(dice.pick(specs));
  if (code->tolerance() < saboteur_.suspects().size()) return;
  if (code->node_count() > members_.size() + 2) return;
  reshape_ = {job_options(true)};
  reshape_.code = code;
  if (dice.one_in(2)) reshape_.remove = {dice.pick(members_)};
  const std::size_t nodes = code->node_count() + dice.below(2);
  while (members_.size() + reshape_.add.size() < nodes + reshape_.remove.size()) {
    reshape_.add.push_back(world_.paths.emplace_back(world_.new_path()));
  }
  world_.note("jobs: reshape",
              fmt::format("to {}, adding {} and removing {}", code->spec(), reshape_.add.size(),
                          reshape_.remove.empty() ? "none" : reshape_.remove[0]));
  shape_unsettled_ = true;
  saboteur_.expect_reshape(reshape_.add, reshape_.remove.size(), code->tolerance());
  require_no_loss(world_, pool::reshape(pool, reshape_));
}

// By the same command or by a bare one. Segments that full disks gave a narrower code need it too.
void Operator::finish_reshape(pool::Pool& pool, bool disturbed) {
  const pool::PoolStatus status = pool.status();
  if (!status.reshape_unfinished && status.older_codes.empty()) return;
  const bool again = status.reshape_unfinished && disturbed && world_.dice.one_in(2);
  world_.note("jobs: reshape resumed", again ? "by the same command" : "");
  require_no_loss(
      world_, pool::reshape(pool, again ? reshape_ : pool::ReshapeOptions{job_options(disturbed)}));
}

void Operator::change_passphrase(pool::Pool& pool) {
  if (world_.passphrases.empty()) return;
  world_.note("jobs: passwd");
  const std::string old = world_.working_passphrase(pool);
  const std::string fresh = world_.passphrases.emplace_back(std::to_string(world_.dice.next()));
  pool.set_key_envelope(crypt::rewrap(pool.key_envelope(), bytes_of(old), bytes_of(fresh)));
  if (!world_.machine.stopped()) world_.passphrases = {fresh};
}

void Operator::run_any_job(pool::Pool& pool) {
  try {
    const std::uint64_t choice = world_.dice.below(10);
    if (choice < 2) {
      world_.note("jobs: repair");
      pool::RepairOptions options{job_options(true)};
      options.present_only = world_.dice.one_in(3);
      repair(pool, options);
    } else if (choice < 4) {
      world_.note("jobs: scrub");
      require_no_loss(world_, pool::scrub(pool, {job_options(true)}));
    } else if (choice < 5) {
      change_passphrase(pool);
    } else if (shape_unsettled_) {
      finish_reshape(pool, true);
    } else if (choice < 7) {
      repair_onto_pool(pool);
    } else if (choice < 8) {
      replace_node(pool);
    } else {
      begin_reshape(pool);
    }
  } catch (const Error& error) {
    const bool has_reason = error.code() == ECANCELED || !saboteur_.suspects().empty() ||
                            (error.code() == ENOSPC && saboteur_.disks_may_be_full());
    if (!has_reason || world_.machine.stopped()) throw;
    world_.note("jobs that failed with a reason", error.what());
  }
}

void Operator::heal(pool::Pool& pool) {
  world_.note("jobs: heal");
  saboteur_.relent();
  pool.tend();
  // Repair asks for this where too little is left of a node to know it by.
  for (const pool::NodeStatus& node : pool.status().nodes) {
    const bool away =
        node.state == pool::NodeState::kMissing || node.state == pool::NodeState::kFailed;
    if (away && saboteur_.suspects().contains(node.path)) world_.machine.destroy(node.path);
  }
  repair(pool, {});
  finish_reshape(pool, false);
  require_no_loss(world_, pool::scrub(pool, {}));
  if (!world_.machine.stopped()) take_stock(pool);
}

}  // namespace steinerfs::sim
