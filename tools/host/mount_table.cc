#include "tools/host/mount_table.h"

#include <sys/sysmacros.h>

#include <algorithm>
#include <cstdlib>

#include "fs/fuse/session.h"
#include "tools/cli/text.h"
#include "tools/host/paths.h"
#include "tools/host/process.h"

namespace steinerfs::tools {
namespace {

std::uint32_t leading_number(const std::string& text, int base = 10) {
  return static_cast<std::uint32_t>(std::strtoul(text.c_str(), nullptr, base));
}

// The kernel writes a space, tab, newline or backslash as \ooo.
std::string unescape_field(const std::string& field) {
  std::string result;
  for (std::size_t i = 0; i < field.size(); ++i) {
    if (field[i] == '\\') {
      result += static_cast<char>(leading_number(field.substr(i + 1, 3), 8));
      i += 3;
    } else {
      result += field[i];
    }
  }
  return result;
}

}  // namespace

std::optional<MountEntry> find_mount_in(std::string_view table, const std::string& real_path) {
  std::optional<MountEntry> result;
  for (const std::string& line : split(table, '\n')) {
    // id parent major:minor root mount-point options tags... - type source options
    const std::vector<std::string> fields = split(line, ' ');
    const auto dash = std::ranges::find(fields, "-");
    if (dash - fields.begin() < 6 || fields.end() - dash < 4) continue;
    if (unescape_field(fields[4]) != real_path) continue;
    result.reset();
    if (dash[1] != fuse::kFilesystemType) continue;
    const std::vector<std::string> device = split(fields[2], ':');
    result = {real_path, makedev(leading_number(device.front()), leading_number(device.back()))};
    for (const std::string& option : split(dash[3], ',')) {
      if (option.starts_with("user_id=")) result->user = leading_number(split(option, '=')[1]);
    }
  }
  return result;
}

std::optional<MountEntry> find_mount(const std::string& path) {
  const std::string table = read_proc_file("/proc/self/mountinfo");
  if (auto entry = find_mount_in(table, path)) return entry;
  return find_mount_in(table, probe_path(path).real_path);
}

}  // namespace steinerfs::tools
