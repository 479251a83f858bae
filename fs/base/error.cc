#include "fs/base/error.h"

#include <system_error>

namespace steinerfs {

Error system_error(int code, std::string_view subject) {
  return {code, "{}: {}", subject, std::generic_category().message(code)};
}

}  // namespace steinerfs
