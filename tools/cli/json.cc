#include "tools/cli/json.h"

#include <nlohmann/json.hpp>

#include "fs/base/bytes.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {

struct JsonPrinter {
  using Value = nlohmann::ordered_json;

  template <typename Scalar>
  Value operator()(const Scalar& scalar) const {
    return scalar;
  }

  Value operator()(const Json::Container& container) const {
    Value result = container.is_object ? Value::object() : Value::array();
    for (std::size_t i = 0; i < container.items.size(); ++i) {
      Value item = std::visit(*this, container.items[i].value_);
      if (container.is_object) {
        result[container.keys[i]] = std::move(item);
      } else {
        result.push_back(std::move(item));
      }
    }
    return result;
  }
};

Json Json::array() {
  Json result;
  result.value_ = Container();
  return result;
}

Json Json::object(std::initializer_list<std::pair<std::string_view, Json>> members) {
  Json result;
  result.value_ = Container{.is_object = true};
  for (const auto& [key, value] : members) result.set(key, value);
  return result;
}

Json& Json::push(Json item) {
  std::get<Container>(value_).items.push_back(std::move(item));
  return *this;
}

Json& Json::set(std::string_view key, Json value) {
  const auto* text = std::get_if<std::string>(&value.value_);
  if (text != nullptr && !is_utf8(*text)) set(std::string(key) + "_hex", hex(bytes_of(*text)));
  std::get<Container>(value_).keys.emplace_back(key);
  return push(std::move(value));
}

std::string Json::dump() const {
  return std::visit(JsonPrinter(), value_)
             .dump(2, ' ', /*ensure_ascii=*/true, JsonPrinter::Value::error_handler_t::replace) +
         "\n";
}

}  // namespace steinerfs::tools
