#pragma once

// Which of the roots that the nodes hold is the pool.
//
// A writer first claims an epoch on more than half of the nodes, so no two writers share one, and
// a commit counts once more than half hold it. So among any majority the root of the highest
// epoch includes every commit that counted, and one that was cut off can never overtake it.

#include "fs/pool/records/root.h"

namespace steinerfs::pool {

bool is_newer(const Root& a, const Root& b);

// Whether `other` holds commits that may have counted and that `chosen` does not descend from.
// A commit that was cut off is no fork.
bool has_forked(const Root& chosen, const Root& other);

// For a person: "commit 12 of history 1f3a9c02".
std::string describe(const Root& root);

}  // namespace steinerfs::pool
