#include "fs/base/random.h"

#include <sys/random.h>

#include "fs/base/error.h"

namespace steinerfs {

void fill_random(ByteSpan bytes) {
  while (!bytes.empty()) {
    const ssize_t got = getrandom(bytes.data(), bytes.size(), 0);
    if (got < 0 && errno != EINTR) throw system_error(errno, "getrandom");
    if (got > 0) bytes = bytes.subspan(got);
  }
}

}  // namespace steinerfs
