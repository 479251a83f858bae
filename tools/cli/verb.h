#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "fs/base/error.h"
#include "tools/cli/arguments.h"
#include "tools/cli/console.h"

namespace steinerfs::tools {

// The bits of fsck(8).
enum class Exit : std::uint8_t {
  kDone = 0,
  kCorrected = 1,
  kUnhealthy = 4,
  kFailed = 8,
  kUsage = 16,
  kCancelled = 32,
};

// A command line that makes no sense, whatever is on the disks.
class UsageError : public Error {
 public:
  template <typename... Args>
  explicit UsageError(fmt::format_string<Args...> format, Args&&... args)
      : Error(EINVAL, format, std::forward<Args>(args)...) {}
};

struct Option {
  std::string_view name;   // without the dashes
  std::string_view value;  // what --help calls its value; empty for a flag
  std::string_view help;
  char letter = 0;
  bool repeats = false;
};

inline constexpr Option kJsonOption{"json", "", "Print one JSON object"};
inline constexpr std::size_t kAnyNumber = SIZE_MAX;

class Target;

// One word after `steinerfs`. Its functions report a failure by throwing, and the message becomes
// the one line on standard error. UsageError and std::invalid_argument exit with kUsage,
// Error(ECANCELED) with kCancelled, and all else with kFailed.
struct Verb {
  std::string_view name;
  std::string_view summary;
  std::string_view operands;  // as --help shows them
  std::size_t min_operands = 0;
  std::size_t max_operands = 0;
  std::vector<Option> options;
  // Runs in the user's process.
  Exit (*run)(const Arguments&, Console&) = nullptr;
  // For a verb whose `run` calls run_on_pool(): the part that runs wherever the pool is open.
  Exit (*act)(Target&, const Arguments&, Console&) = nullptr;
};

}  // namespace steinerfs::tools
