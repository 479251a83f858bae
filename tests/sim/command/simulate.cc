// simulate FIRST COUNT runs many seeds and adds up what happened. simulate SEED tells one's story.

#include <charconv>
#include <cstdio>

#include "tests/sim/simulator/simulation.h"

namespace {

using namespace steinerfs;

bool parse_number(std::string_view text, std::uint64_t& value) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end();
}

// Returns how many seeds failed.
std::uint64_t run_seeds(std::uint64_t first, std::uint64_t count) {
  constexpr std::uint64_t kMostFailures = 20;
  sim::Tally total;
  std::uint64_t failures = 0;
  for (std::uint64_t seed = first; seed - first < count && failures < kMostFailures; ++seed) {
    try {
      for (const auto& [event, times] : sim::simulate(seed)) total[event] += times;
      ++total["seeds that passed"];
    } catch (const std::exception& error) {
      fmt::print(stderr, "seed {} fails: {}\n", seed, error.what());
      ++failures;
    }
  }
  for (const auto& [event, times] : total) fmt::print("{:>10} {}\n", times, event);
  return failures;
}

}  // namespace

int main(int argc, char** argv) {
  std::uint64_t first = 0;
  std::uint64_t count = 1;
  if (argc < 2 || argc > 3 || !parse_number(argv[1], first) ||
      (argc == 3 && !parse_number(argv[2], count))) {
    std::fputs("usage: simulate SEED | simulate FIRST COUNT\n", stderr);
    return 2;
  }
  if (argc == 2) {
    set_log_sink([](Severity, const std::string& line) { fmt::print(stderr, "{}\n", line); });
  }
  return run_seeds(first, count) == 0 ? 0 : 1;
}
