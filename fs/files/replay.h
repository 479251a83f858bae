#pragma once

#include "fs/files/volume.h"

namespace steinerfs::files {

// Applies the pool's unreplayed journal, before anything else uses the volume. Where damage is in
// the way, it throws EIO rather than let a commit discard what was synced; a volume that is
// read-only or salvaging goes on, and notes the loss.
void replay_journal(Volume& volume);

}  // namespace steinerfs::files
