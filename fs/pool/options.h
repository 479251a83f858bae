#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "codec/code.h"
#include "fs/base/bytes.h"
#include "fs/io/node.h"

namespace steinerfs::pool {

inline constexpr std::size_t kDefaultMemory = 512 * kMiB;
inline constexpr std::size_t kMinimumMemory = 32 * kMiB;

enum class Lock {
  kNone,       // a glance that may race with a writer
  kShared,     // reading only
  kExclusive,  // needed for begin_writing()
};

// How long a node may take.
struct Patience {
  // A read goes round a node after this long, if the others can answer.
  std::chrono::milliseconds hedge{500};
  // A node is dropped when it lags this far behind most others...
  std::chrono::milliseconds straggler{10'000};
  // ...or takes this long whatever the others do.
  std::chrono::milliseconds limit{45'000};
};

struct OpenOptions {
  Lock lock = Lock::kShared;
  // The budget of the whole process. The pool takes five eighths; the layers above have the rest.
  std::size_t memory = kDefaultMemory;
  // Without threads, segments are written as they are sealed and nothing happens between calls:
  // tend() does the chores. The same calls then always lead to the same I/O.
  bool threads = true;
  Patience patience;
  // Directories by default.
  io::NodeFactory make_node;
  // Further paths to try while a node is missing, such as the present matches of a glob.
  std::function<std::vector<std::string>()> more_paths;
  // Called from any thread, with no lock held, when status() may have another verdict.
  std::function<void()> on_change;
};

struct FormatOptions {
  // No wider than the pool.
  std::shared_ptr<const codec::Code> code;
  // One name for each path, or none.
  std::vector<std::string> domains;
  // Not empty for an encrypted pool. The pool keeps it on every node and never looks inside.
  Bytes key_envelope;
  // The most that one segment puts on a node; 0 to choose by the size of the disks.
  std::size_t shard_size = 0;
  io::NodeFactory make_node;
};

}  // namespace steinerfs::pool
