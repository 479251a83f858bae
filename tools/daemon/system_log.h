#pragma once

#include <string>

#include "fs/base/log.h"
#include "tools/cli/console.h"

namespace steinerfs::tools {

// Sends the log to syslog for as long as it lives, each line headed by the mount point.
class SystemLog {
 public:
  // `echo` gets the lines too, unless it is null.
  SystemLog(const std::string& mount_point, Console* echo);
  SystemLog(const SystemLog&) = delete;
  SystemLog& operator=(const SystemLog&) = delete;
  ~SystemLog();

 private:
  LogSink previous_;
};

}  // namespace steinerfs::tools
