#pragma once

// The segment table on the disks. Recent changes ride in the root; when they grow too many they
// move to a table segment, and when those grow too many the table is written afresh. The root
// lists the table segments itself, so writing the table never changes it.

#include "fs/pool/records/root.h"

namespace steinerfs::pool {

struct Parts;

void load_table(Parts& parts, const Root& root);
// Call with the Committer's lock held. Where the disks refuse, the changes stay in the root.
void spill_table(Parts& parts);

}  // namespace steinerfs::pool
