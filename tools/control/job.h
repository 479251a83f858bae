#pragma once

#include <optional>

#include "fs/crypt/key.h"
#include "tools/control/protocol.h"

namespace steinerfs::tools {

// All that a verb brings from its user's process to its pool.
struct Job {
  Request request;
  std::optional<crypt::Secret> passphrase;
  std::optional<crypt::Secret> new_passphrase;
};

}  // namespace steinerfs::tools
