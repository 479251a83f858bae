#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace steinerfs::tools {

// A verb's way to its user: a terminal, the control channel of a daemon, or a test's strings.
// Thread-safe.
class Console {
 public:
  virtual ~Console() = default;

  // Standard output, byte for byte. Pass the user's text through printable() first.
  virtual void write(std::string_view text) = 0;
  // One line for standard error, which the console makes printable.
  virtual void report(std::string_view line) = 0;
  virtual void progress(std::string_view activity, std::uint64_t done, std::uint64_t total) = 0;
  // Whether the user has asked to stop, or has gone away.
  virtual bool cancelled() = 0;

  template <typename... Args>
  void print(fmt::format_string<Args...> format, Args&&... args) {
    write(fmt::format(format, std::forward<Args>(args)...));
  }
  template <typename... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    report("warning: " + fmt::format(format, std::forward<Args>(args)...));
  }
  // Throws Error(ECANCELED) if cancelled().
  void check_cancelled();
};

}  // namespace steinerfs::tools
