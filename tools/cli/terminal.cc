#include "tools/cli/terminal.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>

#include "fs/base/error.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {
namespace {

std::atomic<bool> signalled = false;

bool write_fully(int fd, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(fd, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) text.remove_prefix(written);
  }
  return true;
}

}  // namespace

Terminal::Terminal() : interactive_(isatty(STDERR_FILENO) != 0) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
    action.sa_handler = [](int) { signalled = true; };
    action.sa_flags = SA_RESETHAND | SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
}

void Terminal::write(std::string_view text) {
  const std::lock_guard lock(mutex_);
  erase_bar();
  if (!write_fully(STDOUT_FILENO, text)) throw system_error(errno, "standard output");
}

void Terminal::report(std::string_view line) {
  const std::lock_guard lock(mutex_);
  erase_bar();
  write_fully(STDERR_FILENO, "steinerfs: " + printable(line) + "\n");
}

void Terminal::progress(std::string_view activity, std::uint64_t done, std::uint64_t total) {
  using namespace std::chrono_literals;
  const std::lock_guard lock(mutex_);
  const auto now = Clock::now();
  if (activity != activity_) {
    activity_ = activity;
    activity_start_ = now;
    done_at_start_ = done;
  } else if (now - last_shown_ < (interactive_ ? 100ms : 2s)) {
    return;
  }
  last_shown_ = now;

  done = std::min(done, total);
  const double share = total == 0 ? 1 : static_cast<double>(done) / static_cast<double>(total);
  std::string figures =
      fmt::format("{:3.0f}%, {} of {}", 100 * share, human_size(done), human_size(total));
  const std::chrono::duration<double> elapsed = now - activity_start_;
  if (elapsed > 1s && done > done_at_start_) {
    const double rate = static_cast<double>(done - done_at_start_) / elapsed.count();
    const auto left = static_cast<std::int64_t>(static_cast<double>(total - done) / rate);
    figures += fmt::format(", {} left", human_duration(std::chrono::seconds(left)));
  }
  if (!interactive_) {
    write_fully(STDERR_FILENO, fmt::format("{}: {}\n", printable(activity), figures));
    return;
  }
  const std::string bar(static_cast<std::size_t>(20 * share), '#');
  write_fully(STDERR_FILENO,
              fmt::format("\r{} [{:.<20}] {}\x1b[K", printable(activity), bar, figures));
  bar_shown_ = true;
}

bool Terminal::cancelled() { return signalled; }

void Terminal::erase_bar() {
  if (std::exchange(bar_shown_, false)) write_fully(STDERR_FILENO, "\r\x1b[K");
}

}  // namespace steinerfs::tools
