#include "fs/base/log.h"

#include <mutex>
#include <utility>

namespace steinerfs {
namespace {

std::mutex sink_mutex;
LogSink current_sink;

}  // namespace

LogSink set_log_sink(LogSink sink) {
  const std::lock_guard lock(sink_mutex);
  return std::exchange(current_sink, std::move(sink));
}

void log_line(Severity severity, const std::string& line) {
  const std::lock_guard lock(sink_mutex);
  if (current_sink) current_sink(severity, line);
}

}  // namespace steinerfs
