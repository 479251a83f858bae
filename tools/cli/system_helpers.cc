#include "tools/cli/system_helpers.h"

#include <unistd.h>

#include "tools/access/locate.h"
#include "tools/cli/command_line.h"
#include "tools/cli/parse.h"
#include "tools/cli/text.h"
#include "tools/host/paths.h"
#include "tools/host/process.h"

namespace steinerfs::tools {
namespace {

Exit run_verb(std::string verb, std::span<const std::string> words, Console& console) {
  std::vector<std::string> line = {std::move(verb)};
  line.insert(line.end(), words.begin(), words.end());
  return run_command(line, console);
}

// mount -a knows this by itself only where the mount table repeats the source of fstab.
bool is_mounted_there(const std::string& source, const std::string& mount_point) {
  // mount(8) has resolved the path, and find_mount() would start a thread before the daemon forks.
  const auto mount = find_mount_in(read_proc_file("/proc/self/mountinfo"),
                                   absolute_path(mount_point, working_directory()));
  const auto link = mount ? find_daemon(*mount) : std::nullopt;
  if (!link) return false;
  const std::vector<std::string> paths = expand_globs({source}, working_directory());
  return std::ranges::any_of(link->hello().nodes, [&](const Hello::Node& node) {
    return std::ranges::count(paths, node.path) != 0;
  });
}

// mount.steinerfs SOURCE MOUNTPOINT [-sfnv] [-o OPTIONS] [-t TYPE]
Exit run_mount_helper(std::span<const std::string> words, Console& console) {
  const Verb helper{.name = "mount",
                    .operands = "POOL MOUNTPOINT",
                    .min_operands = 2,
                    .max_operands = 2,
                    .options = {{"options", "OPTS", "", 'o', true},
                                {"sloppy", "", "", 's'},
                                {"fake", "", "", 'f'},
                                {"no-mtab", "", "", 'n'},
                                {"verbose", "", "", 'v'},
                                {"type", "TYPE", "", 't'}}};
  const Arguments arguments = parse_arguments(helper, words);
  if (arguments.has("help")) return run_verb("mount", words, console);
  if (arguments.has("fake")) return Exit::kDone;

  // Later options override these. Root's line in fstab is for everyone, as with any filesystem.
  std::vector<std::string> line = {"-o",
                                   geteuid() == 0 ? "wait=15,allow_other,suid,dev" : "wait=15"};
  bool remount = false;
  for (const std::string& options : arguments.texts("options")) {
    line.insert(line.end(), {"-o", options});
    remount |= std::ranges::count(split(options, ','), "remount") != 0;
  }
  const std::vector<std::string>& operands = arguments.operands;
  if (!remount && is_mounted_there(operands[0], operands[1])) return Exit::kDone;
  if (arguments.has("sloppy")) line.emplace_back("--sloppy");
  line.insert(line.end(), {"--", operands[0], operands[1]});
  return run_verb("mount", line, console);
}

// fsck.steinerfs [-apfnyr] [OPTION]... POOL
Exit run_fsck_helper(std::span<const std::string> words, Console& console) {
  std::vector<std::string> line;
  std::string letters;
  for (const std::string& word : words) {
    if (word.size() > 1 && word[0] == '-' &&
        word.find_first_not_of("apfnyrvC0123456789", 1) == std::string::npos) {
      letters += word;
    } else {
      line.push_back(word);
    }
  }
  const auto any_of = [&](const char* set) { return letters.find_first_of(set) != letters.npos; };
  // A log needs no check after a crash, and a degraded pool must not stop the boot.
  if (any_of("ap") && !any_of("f")) return Exit::kDone;
  if (any_of("apyr") && !any_of("n")) line.insert(line.begin(), "--repair");
  return run_verb("fsck", line, console);
}

}  // namespace

Exit run_as(std::string_view program_name, std::span<const std::string> words, Console& console) {
  const std::string_view name = program_name.substr(program_name.rfind('/') + 1);
  return report_failure(console, false, [&] {
    if (name == "mount.steinerfs") return run_mount_helper(words, console);
    if (name == "mkfs.steinerfs") return run_verb("format", words, console);
    if (name == "fsck.steinerfs") return run_fsck_helper(words, console);
    return run_command(words, console);
  });
}

}  // namespace steinerfs::tools
