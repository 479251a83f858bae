#pragma once

// Text for people. Paths may hold any byte, and none of them may reach a terminal as it is.

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace steinerfs::tools {

bool is_utf8(std::string_view text);
// With \xNN for control characters and for bytes that are not UTF-8.
std::string printable(std::string_view text);
// Printable, and one word to bash that means exactly `text`.
std::string shell_word(std::string_view text);
std::string hex(std::span<const std::uint8_t> bytes);

// "1.50 GiB"
std::string human_size(std::uint64_t bytes);
// "3h 05m"
std::string human_duration(std::chrono::seconds duration);
// "1 node", "2 nodes"
std::string counted(std::uint64_t count, std::string_view noun);

std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& items, std::string_view separator);

// Rows in aligned columns, with printable cells. `alignment` has an 'l' or an 'r' for each column.
std::string table(const std::vector<std::vector<std::string>>& rows, std::string_view alignment,
                  std::string_view indent = "");

}  // namespace steinerfs::tools
