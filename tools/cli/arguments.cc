#include "tools/cli/arguments.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "tools/cli/text.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {
namespace {

// A number that is not negative, and the unit after it in lower case.
struct Quantity {
  double count = 0;
  std::string unit;
};

std::optional<Quantity> parse_quantity(const std::string& text) {
  if (text.empty() || text[0] < '0' || text[0] > '9') return std::nullopt;
  Quantity quantity;
  const char* const end = text.data() + text.size();
  auto [rest, error] = std::from_chars(text.data(), end, quantity.count, std::chars_format::fixed);
  if (error != std::errc()) return std::nullopt;
  if (rest != end && *rest == ' ') ++rest;
  for (; rest != end; ++rest) {
    quantity.unit += static_cast<char>(std::tolower(static_cast<unsigned char>(*rest)));
  }
  return quantity;
}

}  // namespace

std::vector<std::string> Arguments::texts(std::string_view name) const {
  const auto found = options.find(name);
  return found == options.end() ? std::vector<std::string>() : found->second;
}

std::optional<std::string> Arguments::text(std::string_view name) const {
  const auto values = texts(name);
  if (values.empty()) return std::nullopt;
  return values.back();
}

std::vector<std::string> Arguments::list(std::string_view name) const {
  const auto value = text(name);
  if (!value) return {};
  auto items = split(*value, ',');
  if (std::ranges::any_of(items, &std::string::empty)) {
    throw UsageError("--{} '{}' has an empty item; write it as a,b,c", name, *value);
  }
  return items;
}

std::optional<std::size_t> Arguments::number(std::string_view name) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  std::uint32_t result = 0;
  const char* const end = value->data() + value->size();
  const auto [rest, error] = std::from_chars(value->data(), end, result);
  if (error != std::errc() || rest != end) {
    throw UsageError("--{} takes a small whole number, not '{}'", name, *value);
  }
  return result;
}

std::optional<std::uint64_t> Arguments::size(std::string_view name) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  if (const auto quantity = parse_quantity(*value)) {
    double bytes = quantity->count;
    for (const std::string prefix : {"", "k", "m", "g", "t"}) {
      const std::string& unit = quantity->unit;
      if ((unit == prefix || unit == prefix + "b" || unit == prefix + "ib") && bytes < 0x1p60) {
        return static_cast<std::uint64_t>(bytes);
      }
      bytes *= 1024;
    }
  }
  throw UsageError("--{} takes a size such as 512M or 2G, not '{}'", name, *value);
}

std::optional<std::chrono::seconds> Arguments::duration(std::string_view name) const {
  const auto value = text(name);
  if (!value) return std::nullopt;
  static const std::map<std::string, double> kUnits = {{"", 1},     {"s", 1},    {"m", 60},
                                                       {"min", 60}, {"h", 3600}, {"d", 86400}};
  const auto quantity = parse_quantity(*value);
  if (quantity && kUnits.contains(quantity->unit)) {
    const double seconds = quantity->count * kUnits.at(quantity->unit);
    if (seconds < 1e9) return std::chrono::seconds(static_cast<std::int64_t>(seconds));
  }
  throw UsageError("--{} takes a time such as 90s, 15m, 12h or 2d, not '{}'", name, *value);
}

void Arguments::forbid_together(std::string_view first, std::string_view second) const {
  if (has(first) && has(second)) throw UsageError("give --{} or --{}, not both", first, second);
}

}  // namespace steinerfs::tools
