#include "codec/catalog.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "codec/family.h"
#include "codec/nearest.h"
#include "codec/verify.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

constexpr int kMaxDraws = 64;
// A refusal is due within a second, and the last SPEC tried may take half of it.
constexpr std::chrono::milliseconds kAdviceTime{250};

const Family& family_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Family& family : families()) {
    if (family.name == name) return family;
    names.push_back(family.name);
  }
  throw std::invalid_argument(
      fmt::format("there is no family '{}'; a SPEC is family:key=value,... with one of {}", name,
                  fmt::join(names, ", ")));
}

const Family& family_of(const Spec& spec) {
  const Family& family = family_named(spec.family());
  const std::string keys = fmt::format(",{},", family.keys);
  for (const Spec::Parameter& parameter : spec.parameters()) {
    require(keys.find(fmt::format(",{},", parameter.key)) != std::string::npos,
            fmt::format("{} has no key '{}', only {}, as in {}", family.name, parameter.key,
                        family.keys, family.example));
  }
  return family;
}

DescribedCode build_checked(const Family& family, const Spec& spec) {
  Coefficients coefficients;
  for (int draw = 1;; ++draw) {
    Blueprint blueprint = family.build(spec, coefficients);
    require_checkable(blueprint);
    Code code(spec.text(), blueprint);
    const std::optional<std::uint64_t> fatal = find_fatal_loss(code, blueprint);
    if (!fatal && recipes_hold(code)) return {std::move(code), std::move(blueprint.bounds)};
    if (coefficients.drawn() && draw < kMaxDraws) continue;
    require(!coefficients.drawn(),
            "no coefficients in GF(2^8) were found that pass its rank check");
    require(fatal.has_value(), "one of its repair recipes fails the rank check");
    throw std::invalid_argument(fmt::format("it does not survive the loss of nodes {}",
                                            fmt::join(layout::points_of(*fatal), ",")));
  }
}

std::string on_one_line(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < 0x20 || c == 0x7f; }, '?');
  return text;
}

DescribedCode build_or_advise(const Spec& spec) {
  const Family& family = family_of(spec);
  const auto deadline = std::chrono::steady_clock::now() + kAdviceTime;
  try {
    return build_checked(family, spec);
  } catch (const std::invalid_argument& error) {
    // The way out of a fault in a user's design is to edit the file.
    if (spec.has("file")) throw;
    const std::optional<Spec> nearest = nearest_valid(
        spec, Spec(family.example),
        [&](const Spec& candidate) { build_checked(family, candidate); }, deadline);
    throw std::invalid_argument(
        nearest ? fmt::format("{}; the nearest valid SPEC is {}", error.what(), nearest->text())
                : fmt::format("{}; a valid SPEC is {}", error.what(), family.example));
  }
}

}  // namespace

DescribedCode describe_code(std::string_view spec) {
  try {
    return build_or_advise(Spec(spec));
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(
        on_one_line(fmt::format("code {}: {}", spec.substr(0, 200), error.what())));
  }
}

std::optional<Code> find_code(std::string_view spec) {
  try {
    const Spec parsed(spec);
    return build_checked(family_of(parsed), parsed).code;
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

Code make_code(std::string_view spec) { return describe_code(spec).code; }

}  // namespace steinerfs::codec
