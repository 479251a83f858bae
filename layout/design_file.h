#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "layout/design.h"

namespace steinerfs::layout {

// A user's design in a text file: a group on each line, its points counted from 0 or from 1 and
// set apart by spaces, tabs, commas, semicolons, brackets or quotes. `#` and `//` start a comment.
// The file is UTF-8 or UTF-16, with any line ending. Errors are std::invalid_argument, and name the
// file and the line or the points at fault, in the file's own numbering.
class DesignFile {
 public:
  explicit DesignFile(const std::string& path);
  // `name` stands for the file in messages.
  DesignFile(std::string name, std::string_view bytes);

  const Design& design() const { return design_; }
  // Throws unless every `t` points lie together in equally many groups. Returns that number.
  std::size_t require_balanced(std::size_t t) const;

 private:
  Design parse(std::string_view bytes);
  Group parse_line(std::string_view line, std::size_t line_number) const;
  [[noreturn]] void fail(std::string_view cause) const;

  std::string name_;
  std::vector<std::size_t> line_numbers_;  // By group.
  std::size_t first_point_ = 0;
  Design design_;  // Last, since parse() fills in the others.
};

}  // namespace steinerfs::layout
