#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "tools/cli/command_line.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {

class RecordingConsole : public Console {
 public:
  void write(std::string_view text) override {
    const std::lock_guard lock(mutex_);
    out += text;
  }
  void report(std::string_view line) override {
    const std::lock_guard lock(mutex_);
    err += printable(line) + "\n";
  }
  void progress(std::string_view, std::uint64_t, std::uint64_t) override { ++progress_calls; }
  bool cancelled() override { return cancel; }

  std::string out;
  std::string err;
  std::atomic<int> progress_calls = 0;
  std::atomic<bool> cancel = false;

 private:
  std::mutex mutex_;
};

struct Outcome {
  Exit exit;
  std::string out;
  std::string err;
};

// Runs `steinerfs WORDS...` in this process.
inline Outcome command(const std::vector<std::string>& words) {
  RecordingConsole console;
  const Exit exit = run_command(words, console);
  return {exit, console.out, console.err};
}

}  // namespace steinerfs::tools
