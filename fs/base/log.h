#pragma once

#include <fmt/core.h>

#include <functional>
#include <string>

namespace steinerfs {

enum class Severity { kInfo, kWarning, kError };

// Gets each line, one call at a time. A line may hold any byte of a path: the sink escapes it.
using LogSink = std::function<void(Severity, const std::string&)>;

// Lines are dropped until a sink is set. Returns the sink that was replaced.
LogSink set_log_sink(LogSink sink);
void log_line(Severity severity, const std::string& line);

template <typename... Args>
void log(Severity severity, fmt::format_string<Args...> format, Args&&... args) {
  log_line(severity, fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace steinerfs
