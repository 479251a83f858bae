#pragma once

#include <poll.h>
#include <sys/eventfd.h>

#include "fs/base/descriptor.h"
#include "fs/base/error.h"

namespace steinerfs {

// A flag that is set once and that poll(2) can wait for. Safe in threads and signal handlers.
class Event {
 public:
  Event() : fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!fd_) throw system_error(errno, "eventfd");
  }

  void set() const { eventfd_write(fd_.get(), 1); }
  bool is_set() const {
    pollfd entry = readable();
    return poll(&entry, 1, 0) > 0;
  }
  void wait() const {
    for (pollfd entry = readable(); entry.revents == 0;) poll(&entry, 1, -1);
  }
  pollfd readable() const { return {.fd = fd_.get(), .events = POLLIN, .revents = 0}; }

 private:
  Descriptor fd_;
};

}  // namespace steinerfs
