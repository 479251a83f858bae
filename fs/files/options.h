#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "fs/crypt/cipher.h"
#include "fs/crypt/key.h"
#include "fs/files/types.h"
#include "fs/pool/options.h"

namespace steinerfs::files {

struct Options {
  // Needed for an encrypted pool (else ENOKEY) and refused for a plain one (EINVAL).
  std::shared_ptr<const crypt::MasterKey> key;
  // The budget of the whole process, as given to the pool.
  std::size_t memory = pool::kDefaultMemory;
  // Without threads nothing happens between calls: commit() and clean() do the chores, and a call
  // that is short of space does them itself. The same calls then always lead to the same I/O.
  bool threads = true;
  // For the kernel: lookup(), create(), link() and list_with_attributes() each add a reference to
  // the inode, as retain() does.
  bool count_lookups = false;
  // For a check that repairs. A pool that is writing is otherwise refused, with EIO, where damage
  // keeps part of its journal from being replayed.
  bool salvage = false;
  // How long after a change the thread begins a commit.
  std::chrono::milliseconds commit_delay{4000};
  // The owner of the root directory, which the first Files on a new pool makes. By default the
  // process's own.
  std::optional<std::uint32_t> root_user;
  std::optional<std::uint32_t> root_group;
  // The system's clock by default.
  std::function<Time()> clock;
  crypt::CipherHooks cipher_hooks;
};

}  // namespace steinerfs::files
