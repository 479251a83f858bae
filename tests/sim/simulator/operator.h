#pragma once

#include "fs/pool/maintenance.h"
#include "tests/sim/simulator/saboteur.h"

namespace steinerfs::sim {

// The codes that pools are formatted with and reshaped to.
std::span<const std::string> simulated_codes();

// The person who looks after the pool, mounted or not.
class Operator {
 public:
  Operator(World& world, Saboteur& saboteur) : world_(world), saboteur_(saboteur) {}

  // Takes the pool's shape from its status. Throws Violation unless it is healthy.
  void take_stock(pool::Pool& pool);
  const std::vector<std::string>& members() const { return members_; }

  // A repair, scrub, reshape or change of passphrase, while faults go on. It may be refused,
  // fail or be cancelled, but only with a reason.
  void run_any_job(pool::Pool& pool);
  // Ends the faults, and does what it takes to make the pool whole. Nothing may fail.
  void heal(pool::Pool& pool);

 private:
  pool::JobOptions job_options(bool disturbed);
  void repair(pool::Pool& pool, pool::RepairOptions options);
  void repair_onto_pool(pool::Pool& pool);
  void replace_node(pool::Pool& pool);
  void begin_reshape(pool::Pool& pool);
  void finish_reshape(pool::Pool& pool, bool disturbed);
  void change_passphrase(pool::Pool& pool);

  World& world_;
  Saboteur& saboteur_;
  std::vector<std::string> members_;
  std::shared_ptr<const codec::Code> code_;
  // A change of shape was begun since the pool was last whole; and by which command, if reshape.
  bool shape_unsettled_ = false;
  pool::ReshapeOptions reshape_;
};

// Throws Violation where a job found bytes that cannot be recovered, while the machine ran.
void require_no_loss(const World& world, const pool::JobReport& report);

}  // namespace steinerfs::sim
