#pragma once

#include <set>

#include "codec/code.h"
#include "fs/base/log.h"
#include "fs/pool/pool.h"
#include "tests/sim/simulator/machine.h"
#include "tests/sim/simulator/model.h"

namespace steinerfs::sim {

// How often each kind of thing happened.
using Tally = std::map<std::string, std::uint64_t>;

// Built once for each SPEC.
std::shared_ptr<const codec::Code> code_of(const std::string& spec);

// A pool on a simulated machine, and all that is known about it from outside.
class World {
 public:
  explicit World(std::uint64_t seed) : dice(seed) {}

  // On the nodes "/d0", "/d1" and so on.
  void format(const std::string& spec, std::size_t nodes, bool encrypted);
  std::string new_path();

  // Like the product's, but with no threads. Neither writes anything.
  std::unique_ptr<pool::Pool> open_pool(pool::Lock lock);
  // Throws Violation unless one of `passphrases` unlocks the pool.
  std::unique_ptr<files::Files> open_files(pool::Pool& pool);
  std::string working_passphrase(const pool::Pool& pool) const;
  // Mounts read-only, and throws Violation unless the files are in `history` and nothing changed.
  Image look();

  // Counts an event, and puts it in the log for whoever replays the seed.
  void note(const std::string& event, const std::string& detail = "");

  Dice dice;
  Machine machine{dice};
  History history;
  Tally tally;
  // What a command line would list.
  std::vector<std::string> paths;
  // One, or those that a cut may have left. None for a plain pool.
  std::vector<std::string> passphrases;
  // For the files. A small budget spills and evicts tree nodes.
  std::size_t memory = pool::kMinimumMemory;
  bool nonce_repeated = false;

 private:
  std::size_t paths_made_ = 0;
  std::int64_t seconds_ = 0;
  std::set<std::pair<crypt::Salt, std::uint64_t>> nonces_;
};

}  // namespace steinerfs::sim
