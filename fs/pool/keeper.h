#pragma once

#include <thread>

#include "fs/pool/chores.h"

namespace steinerfs::pool {

struct Parts;

// Does a pool's chores, on a thread of its own or when told to.
class Keeper {
 public:
  explicit Keeper(Parts& parts) : parts_(parts) {}
  ~Keeper() { stop(); }

  void start();
  void stop();
  // Checks the nodes, looks for those that are away, and does the chores.
  void tend();
  // Before the pool closes. False if some stray shards remain.
  bool finish();

 private:
  void run();
  void watch_nodes();
  void do_chores();
  // Leaves in `chores` what could not be done.
  void work_on_shards(Chores::List& chores);

  Parts& parts_;
  std::thread thread_;
};

}  // namespace steinerfs::pool
