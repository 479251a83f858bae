#include "codec/spec.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "codec/code.h"
#include "codec/require.h"

namespace steinerfs::codec {
namespace {

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first);
}

}  // namespace

Spec::Spec(std::string_view text) {
  require(text.size() <= kMaxSpecBytes, "the SPEC is too long");
  const std::size_t colon = text.find(':');
  family_ = trimmed(text.substr(0, colon));
  std::string_view rest = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  while (!trimmed(rest).empty()) {
    const std::string_view piece = rest.substr(0, rest.find(','));
    rest.remove_prefix(std::min(rest.size(), piece.size() + 1));
    const std::size_t equals = piece.find('=');
    if (equals == std::string_view::npos) {
      // Only a path may hold a comma.
      require(!parameters_.empty() && parameters_.back().key == "file",
              fmt::format("'{}' is not of the form key=value", piece));
      parameters_.back().value += fmt::format(",{}", piece);
      continue;
    }
    const std::string key(trimmed(piece.substr(0, equals)));
    require(!has(key), fmt::format("{} is given twice", key));
    parameters_.push_back({key, std::string(trimmed(piece.substr(equals + 1)))});
  }
}

std::string Spec::text() const {
  std::string result = family_;
  char separator = ':';
  for (const auto& [key, value] : parameters_) {
    result += fmt::format("{}{}={}", separator, key, value);
    separator = ',';
  }
  return result;
}

bool Spec::has(std::string_view key) const {
  return std::any_of(parameters_.begin(), parameters_.end(),
                     [&](const Parameter& parameter) { return parameter.key == key; });
}

std::string Spec::word(std::string_view key) const {
  for (const Parameter& parameter : parameters_) {
    if (parameter.key == key) return parameter.value;
  }
  throw std::invalid_argument(fmt::format("{} is missing", key));
}

std::string Spec::word(std::string_view key, std::string_view fallback) const {
  return has(key) ? word(key) : std::string(fallback);
}

std::size_t Spec::number(std::string_view key) const {
  const std::string value = word(key);
  std::size_t result = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), result);
  require(error == std::errc{} && end == value.data() + value.size() && result <= kMaxNumber,
          fmt::format("{} must be a whole number within the limit of {}", key, kMaxNumber));
  return result;
}

std::size_t Spec::number(std::string_view key, std::size_t fallback) const {
  return has(key) ? number(key) : fallback;
}

Spec Spec::with(std::string_view key, std::size_t value) const {
  Spec changed = *this;
  if (!has(key)) changed.parameters_.push_back({std::string(key), ""});
  for (Parameter& parameter : changed.parameters_) {
    if (parameter.key == key) parameter.value = std::to_string(value);
  }
  return changed;
}

}  // namespace steinerfs::codec
