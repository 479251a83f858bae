#include "tools/daemon/system_log.h"

#include <syslog.h>

#include "tools/cli/text.h"

namespace steinerfs::tools {

SystemLog::SystemLog(const std::string& mount_point, Console* echo) {
  openlog("steinerfs", LOG_PID, LOG_DAEMON);
  previous_ = set_log_sink([mount_point, echo](Severity severity, const std::string& line) {
    const std::string text = printable(mount_point + ": " + line);
    const int priority = severity == Severity::kInfo      ? LOG_INFO
                         : severity == Severity::kWarning ? LOG_WARNING
                                                          : LOG_ERR;
    syslog(priority, "%s", text.c_str());
    if (echo != nullptr) echo->report(text);
  });
}

SystemLog::~SystemLog() {
  set_log_sink(std::move(previous_));
  closelog();
}

}  // namespace steinerfs::tools
