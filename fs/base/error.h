#pragma once

#include <fmt/core.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <utility>

namespace steinerfs {

// A failure that a disk or a user can cause: an errno for the kernel and one line for a person.
// Stored bytes that make no sense are EBADMSG.
class Error : public std::runtime_error {
 public:
  template <typename... Args>
  Error(int code, fmt::format_string<Args...> format, Args&&... args)
      : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)), code_(code) {}

  int code() const { return code_; }

 private:
  int code_;
};

// "SUBJECT: the text of the errno".
Error system_error(int code, std::string_view subject);

}  // namespace steinerfs
