#include "tests/sim/simulator/simulation.h"

#include "tests/sim/simulator/operator.h"
#include "tests/sim/simulator/workload.h"

namespace steinerfs::sim {
namespace {

// A life is one process, from its start to a power cut, a kill or a clean end.
constexpr int kLives = 14;
// Enough for the segment table to outgrow the root record.
constexpr int kCommitsInChurn = 140;

class Simulation {
 public:
  explicit Simulation(std::uint64_t seed) : world_(seed) {}

  Tally run() {
    format();
    for (int life = 0; life < kLives; ++life) {
      live();
      restart();
    }
    finish();
    if (world_.nonce_repeated) throw Violation("a key and nonce were used twice");
    world_.tally["calls that a disk failed or faked"] = machine_.calls_failed();
    world_.tally["changes to disks"] = machine_.changes();
    return world_.tally;
  }

 private:
  void format() {
    const std::span<const std::string> specs = simulated_codes();
    const std::string& spec = dice_.pick(specs);
    const std::size_t spares = dice_.one_in(2) ? 0 : dice_.below(4);
    if (dice_.one_in(3)) world_.memory = kMiB;
    world_.format(spec, code_of(spec)->node_count() + spares, dice_.one_in(3));
    operator_.take_stock(*world_.open_pool(pool::Lock::kShared));
  }

  void live() {
    while (dice_.one_in(3)) saboteur_.strike();
    if (dice_.one_in(4) || (saboteur_.may_lack_majority() && dice_.one_in(2))) world_.look();
    try {
      if (dice_.one_in(5)) set_fuse();
      pool_ = world_.open_pool(pool::Lock::kExclusive);
      if (dice_.one_in(saboteur_.may_lack_majority() ? 2 : 6)) {
        look_after_pool();
      } else {
        mount();
        work();
      }
      if (machine_.stopped() || !dice_.one_in(6)) return;
      set_fuse();
      unmount();
    } catch (const Error& error) {
      if (!machine_.stopped()) excuse(error);
    }
  }

  // Within the tolerance, only these may make a call fail.
  void excuse(const Error& error) {
    const bool full = error.code() == ENOSPC && saboteur_.disks_may_be_full();
    const bool outvoted =
        (error.code() == EIO || error.code() == EROFS) && saboteur_.may_lack_majority();
    if (!full && !outvoted) throw Violation("a call failed for no good reason: {}", error.what());
    world_.note(full ? "calls refused for lack of space" : "calls refused for lack of a majority",
                error.what());
  }

  void set_fuse() {
    if (dice_.one_in(4)) return machine_.stop_at_root_sync(dice_.magnitude(5));
    machine_.stop_at_change(dice_.magnitude(7) * (1 + dice_.below(5)));
  }

  void restart() {
    const bool midway = machine_.stopped();
    machine_.stop();
    files_.reset();
    pool_.reset();
    if (dice_.one_in(6)) {
      world_.note("kills");
      machine_.restart_process();
    } else {
      world_.note("power cuts");
      if (midway) world_.note("power cuts in the middle of I/O");
      machine_.restart_after_power_cut();
    }
    if (dice_.one_in(saboteur_.disks_may_be_full() ? 2 : 6)) saboteur_.relent();
  }

  void mount() {
    world_.note("mounts");
    pool_->begin_writing();
    files_ = world_.open_files(*pool_);
    if (machine_.stopped()) return;
    world_.history.settle_on(read_files());
    if (!world_.passphrases.empty()) world_.passphrases = {world_.working_passphrase(*pool_)};
  }

  void unmount() {
    world_.note("unmounts");
    if (files_) files_->close();
    if (files_) acknowledge();
    pool_->close();
  }

  // Reading needs no majority and no space, so it has no excuse.
  Image read_files() {
    try {
      return read_image(*files_);
    } catch (const Error& error) {
      if (machine_.stopped()) throw;
      throw Violation("a read failed: {}", error.what());
    }
  }

  // A call that returns after the machine has stopped promised nothing to anyone.
  void acknowledge() {
    if (!machine_.stopped()) world_.history.make_durable();
  }

  void work() {
    if (dice_.one_in(300)) churn();
    const std::uint64_t steps = 1 + dice_.below(20);
    const std::uint64_t fuse_at = dice_.below(steps);
    for (std::uint64_t i = 0; i < steps && !machine_.stopped(); ++i) {
      if (i == fuse_at) set_fuse();
      try {
        step();
      } catch (const Error& error) {
        if (machine_.stopped()) throw;
        excuse(error);
      }
    }
  }

  void step() {
    const std::uint64_t choice = dice_.below(40);
    if (choice < 22) {
      change_files();
    } else if (choice < 28) {
      world_.note("syncs");
      files_->sync();
      acknowledge();
    } else if (choice < 31) {
      commit();
    } else if (choice < 33) {
      world_.note("cleanings");
      files_->clean(dice_.one_in(2));
    } else if (choice < 34) {
      world_.note("rounds of chores");
      pool_->tend();
    } else if (choice < 35) {
      world_.note("readings of all files");
      const std::string wrong = difference(world_.history.now(), read_files());
      if (!wrong.empty()) throw Violation("with no crash, {}", wrong);
    } else if (choice < 38) {
      saboteur_.strike();
    } else {
      look_after_pool();
    }
  }

  void change_files() {
    Operation operation = choose_operation(dice_, world_.history.now());
    world_.note("file operations", operation.description);
    world_.history.add(std::move(operation.after));
    try {
      operation.perform(*files_);
    } catch (const Error&) {
      if (!machine_.stopped()) world_.history.take_back();
      throw;
    }
  }

  void commit() {
    world_.note("commits");
    files_->commit();
    acknowledge();
  }

  void churn() {
    for (int i = 0; i < kCommitsInChurn && !machine_.stopped(); ++i) {
      change_files();
      commit();
    }
  }

  void look_after_pool() {
    if (dice_.one_in(2)) set_fuse();
    if (dice_.one_in(3)) return operator_.heal(*pool_);
    operator_.run_any_job(*pool_);
  }

  void finish() {
    world_.look();
    saboteur_.relent();
    pool_ = world_.open_pool(pool::Lock::kExclusive);
    operator_.heal(*pool_);
    mount();
    unmount();
    prove_redundancy(world_, operator_.members());
  }

  World world_;
  Dice& dice_ = world_.dice;
  Machine& machine_ = world_.machine;
  Saboteur saboteur_{world_};
  Operator operator_{world_, saboteur_};
  std::unique_ptr<pool::Pool> pool_;
  std::unique_ptr<files::Files> files_;
};

}  // namespace

Tally simulate(std::uint64_t seed) { return Simulation(seed).run(); }

}  // namespace steinerfs::sim
