#include "tools/cli/console.h"

#include "fs/base/error.h"

namespace steinerfs::tools {

void Console::check_cancelled() {
  if (cancelled()) throw Error(ECANCELED, "cancelled");
}

}  // namespace steinerfs::tools
