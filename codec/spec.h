#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace steinerfs::codec {

// A parsed SPEC, "family:key=value,...". Errors are std::invalid_argument.
class Spec {
 public:
  // No number is larger, so a product of four cannot overflow.
  static constexpr std::size_t kMaxNumber = 9999;

  struct Parameter {
    std::string key;
    std::string value;
  };

  explicit Spec(std::string_view text);

  const std::string& family() const { return family_; }
  const std::vector<Parameter>& parameters() const { return parameters_; }
  std::string text() const;

  bool has(std::string_view key) const;
  // Without a fallback, a missing key is an error.
  std::size_t number(std::string_view key) const;
  std::size_t number(std::string_view key, std::size_t fallback) const;
  std::string word(std::string_view key) const;
  std::string word(std::string_view key, std::string_view fallback) const;

  // A copy with one value set.
  Spec with(std::string_view key, std::size_t value) const;

 private:
  std::string family_;
  std::vector<Parameter> parameters_;
};

}  // namespace steinerfs::codec
