#pragma once

#include "fs/files/readahead.h"
#include "fs/files/reaper.h"

namespace steinerfs::files {

// What a Files is made of, each part using only those before it.
struct Parts {
  Parts(pool::Pool& pool, Options options);
  ~Parts() { stop_threads(); }

  void start_threads();
  void stop_threads();
  // Adds the reference that goes with an entry handed to the kernel. Needs the volume's lock.
  // False for an inode that is being freed.
  bool count_lookup(const Inode& inode);

  Volume volume;
  Alarm clean_alarm;
  Committer committer;
  Cleaner cleaner;
  Gate gate;
  References references;
  Reaper reaper;
  Readahead within_files;
  Readahead within_segments;
};

}  // namespace steinerfs::files
