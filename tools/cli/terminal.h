#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "tools/cli/console.h"

namespace steinerfs::tools {

// The console of the process: descriptors 1 and 2, and its signals. The first SIGINT, SIGTERM or
// SIGHUP cancels, and the second kills. Make only one.
class Terminal final : public Console {
 public:
  Terminal();

  void write(std::string_view text) override;
  void report(std::string_view line) override;
  void progress(std::string_view activity, std::uint64_t done, std::uint64_t total) override;
  bool cancelled() override;

 private:
  using Clock = std::chrono::steady_clock;

  void erase_bar();

  const bool interactive_;
  std::mutex mutex_;  // guards all below
  bool bar_shown_ = false;
  std::string activity_;
  Clock::time_point activity_start_;
  std::uint64_t done_at_start_ = 0;
  Clock::time_point last_shown_;
};

}  // namespace steinerfs::tools
