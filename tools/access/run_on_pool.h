#pragma once

#include "tools/control/job.h"

namespace steinerfs::tools {

// A job for these arguments, with the passphrase of --passphrase-file.
Job make_job(const Arguments& arguments, Access access);

// Runs the `act` of the job's verb on the pool that its operands name: in the daemon where the
// pool is mounted, and here otherwise.
Exit run_on_pool(Job job, Console& console);

// The `run` of a verb that has nothing to prepare.
template <Access kAccess>
Exit run_with_access(const Arguments& arguments, Console& console) {
  return run_on_pool(make_job(arguments, kAccess), console);
}

}  // namespace steinerfs::tools
