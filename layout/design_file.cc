#include "layout/design_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <map>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "layout/subsets.h"

namespace steinerfs::layout {
namespace {

constexpr std::size_t kMaxFileBytes = std::size_t{1} << 20;
constexpr std::uint64_t kMaxSetsChecked = 100'000;
constexpr std::string_view kSeparators = " \t\f\v,;|{}()[]\"'";

std::string read_design_bytes(const std::string& path) {
  // Opened without blocking, so that a FIFO with no writer reads as empty.
  const int file = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  int error = file < 0 || ::fcntl(file, F_SETFL, 0) != 0 ? errno : 0;
  std::string bytes(kMaxFileBytes + 1, '\0');
  std::size_t size = 0;
  while (error == 0) {
    const ssize_t got = ::read(file, bytes.data() + size, bytes.size() - size);
    if (got < 0 && errno != EINTR) error = errno;
    if (got == 0) break;
    if (got > 0) size += static_cast<std::size_t>(got);
    if (size > kMaxFileBytes) error = EFBIG;
  }
  if (file >= 0) ::close(file);
  if (error != 0) {
    throw std::invalid_argument(
        fmt::format("cannot read {}: {}", path, std::generic_category().message(error)));
  }
  bytes.resize(size);
  return bytes;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = 0; (at = text.find(from, done)) != std::string::npos;
       done = at + from.size()) {
    result.append(text, done, at - done).append(to);
  }
  text = result.append(text, done);
}

// Only ASCII has a meaning here, so other characters of UTF-16 need not survive.
std::string narrowed(std::string_view bytes, bool big_endian) {
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    const unsigned unit = static_cast<unsigned char>(bytes[at + (big_endian ? 0 : 1)]) * 256U +
                          static_cast<unsigned char>(bytes[at + (big_endian ? 1 : 0)]);
    text += unit == 0xfeff || unit == 0xa0 ? ' ' : unit < 0x80 ? static_cast<char>(unit) : '?';
  }
  return text;
}

// One byte to a character and '\n' to a line, with byte-order marks and no-break spaces blanked.
std::string plain_text(std::string_view bytes) {
  std::string text(bytes);
  if (bytes.size() >= 2) {
    if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) text = narrowed(bytes, true);
    if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) text = narrowed(bytes, false);
  }
  replace_all(text, "\xef\xbb\xbf", " ");
  replace_all(text, "\xc2\xa0", " ");
  replace_all(text, "\r\n", "\n");
  replace_all(text, "\r", "\n");
  return text;
}

}  // namespace

DesignFile::DesignFile(const std::string& path) : DesignFile(path, read_design_bytes(path)) {}

DesignFile::DesignFile(std::string name, std::string_view bytes)
    : name_(std::move(name)), design_(parse(bytes)) {}

void DesignFile::fail(std::string_view cause) const {
  throw std::invalid_argument(fmt::format("{}: {}", name_, cause));
}

Group DesignFile::parse_line(std::string_view line, std::size_t line_number) const {
  line = line.substr(0, std::min(line.find('#'), line.find("//")));
  Group group;
  for (std::size_t at = 0; (at = line.find_first_not_of(kSeparators, at)) != std::string::npos;) {
    const std::string_view word = line.substr(at, line.find_first_of(kSeparators, at) - at);
    at += word.size();
    std::size_t point = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), point);
    if (error != std::errc{} || end != word.data() + word.size() || point > kMaxNodes) {
      fail(fmt::format("line {}: '{}' is not a node number from 0 to {}", line_number,
                       word.substr(0, 20), kMaxNodes));
    }
    if (std::find(group.begin(), group.end(), point) != group.end()) {
      fail(fmt::format("line {}: node {} is there twice; put one group on each line", line_number,
                       point));
    }
    group.push_back(point);
  }
  if (group.size() == 1)
    fail(fmt::format("line {}: a group needs at least two nodes", line_number));
  return group;
}

Design DesignFile::parse(std::string_view bytes) {
  const std::string text = plain_text(bytes);
  std::vector<Group> groups;
  std::vector<bool> used(kMaxNodes + 1);
  for (std::size_t at = 0, line_number = 1; at < text.size(); ++line_number) {
    const std::string_view line = std::string_view(text).substr(at, text.find('\n', at) - at);
    at += line.size() + 1;
    Group group = parse_line(line, line_number);
    if (group.empty()) continue;
    for (const std::size_t point : group) used[point] = true;
    groups.push_back(std::move(group));
    line_numbers_.push_back(line_number);
  }
  if (groups.empty()) fail("it holds no groups; put one on each line, such as 1 2 3");
  if (groups.size() > kMaxGroups) fail(fmt::format("it has over {} groups", kMaxGroups));

  while (!used.back()) used.pop_back();
  first_point_ = used[0] ? 0 : 1;
  const std::size_t points = used.size() - first_point_;
  if (points > kMaxNodes) fail(fmt::format("it has over {} nodes", kMaxNodes));
  for (std::size_t point = first_point_; point < used.size(); ++point) {
    if (used[point]) continue;
    const auto highest = std::find_if(groups.begin(), groups.end(), [&](const Group& group) {
      return std::find(group.begin(), group.end(), used.size() - 1) != group.end();
    });
    fail(fmt::format("line {} has node {}, but node {} is in no group",
                     line_numbers_[highest - groups.begin()], used.size() - 1, point));
  }
  for (Group& group : groups) {
    for (std::size_t& point : group) point -= first_point_;
  }
  return {points, std::move(groups)};
}

std::size_t DesignFile::require_balanced(std::size_t t) const {
  if (binomial(design_.point_count(), t) > kMaxSetsChecked) {
    fail(fmt::format("its sets of {} nodes are past the limit of {}", t, kMaxSetsChecked));
  }
  const auto named = [&](std::vector<std::size_t> points) {
    for (std::size_t& point : points) point += first_point_;
    return fmt::format("the {} {{{}}}", t == 2 ? "pair" : "set", fmt::join(points, ", "));
  };
  std::map<std::size_t, std::vector<std::vector<std::size_t>>> sets_by_count;
  std::vector<std::size_t> set = first_subset(t);
  do {
    const std::size_t count = design_.groups_holding(set).size();
    if (count == 0) fail(fmt::format("no group covers {}", named(set)));
    sets_by_count[count].push_back(set);
  } while (next_subset(set, design_.point_count()));

  const auto [rarest, commonest] = std::minmax_element(
      sets_by_count.begin(), sets_by_count.end(),
      [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
  if (rarest == commonest) return commonest->first;
  std::vector<std::size_t> lines = design_.groups_holding(rarest->second.front());
  for (std::size_t& line : lines) line = line_numbers_[line];
  fail(fmt::format("{} is in {} of the groups (line {}), where others are in {}",
                   named(rarest->second.front()), lines.size(), fmt::join(lines, ", line "),
                   commonest->first));
}

}  // namespace steinerfs::layout
