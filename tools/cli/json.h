#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace steinerfs::tools {

// A JSON value to print; null by default. Keys keep their order. A string that is not UTF-8 is
// printed with U+FFFD for its stray bytes, and as the value of KEY it brings KEY_hex with the exact
// ones.
class Json {
 public:
  Json() = default;
  Json(bool value) : value_(value) {}
  template <std::signed_integral T>
  Json(T value) : value_(std::int64_t{value}) {}
  template <std::unsigned_integral T>
  Json(T value) : value_(std::uint64_t{value}) {}
  Json(double value) : value_(value) {}
  Json(std::string value) : value_(std::move(value)) {}
  Json(std::string_view value) : value_(std::string(value)) {}
  Json(const char* value) : value_(std::string(value)) {}
  template <typename T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}
  template <typename T>
  Json(const std::vector<T>& items) : Json(array()) {
    for (const T& item : items) push(item);
  }

  static Json array();
  static Json object(std::initializer_list<std::pair<std::string_view, Json>> members = {});

  Json& push(Json item);
  Json& set(std::string_view key, Json value);

  // Indented, in ASCII, with a final newline.
  std::string dump() const;

 private:
  friend struct JsonPrinter;
  struct Container {
    bool is_object = false;
    std::vector<std::string> keys;
    std::vector<Json> items;
  };

  std::variant<std::nullptr_t, bool, std::int64_t, std::uint64_t, double, std::string, Container>
      value_;
};

}  // namespace steinerfs::tools
