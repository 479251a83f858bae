#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace steinerfs::tools {

// A parsed command line. A value that is not of the kind asked for throws UsageError.
struct Arguments {
  std::string verb;
  std::vector<std::string> operands;
  // By name without dashes. A flag has one empty value.
  std::map<std::string, std::vector<std::string>, std::less<>> options;

  bool has(std::string_view name) const { return options.contains(name); }
  std::vector<std::string> texts(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  // The items of "a,b,c"; none where the option is absent.
  std::vector<std::string> list(std::string_view name) const;
  std::optional<std::size_t> number(std::string_view name) const;
  // Bytes: "4096", "64M", "1.5GiB". Every unit is a power of 1024.
  std::optional<std::uint64_t> size(std::string_view name) const;
  // "90", "90s", "15m", "12h", "2d".
  std::optional<std::chrono::seconds> duration(std::string_view name) const;

  // Throws if both are given.
  void forbid_together(std::string_view first, std::string_view second) const;

  bool operator==(const Arguments&) const = default;
};

}  // namespace steinerfs::tools
