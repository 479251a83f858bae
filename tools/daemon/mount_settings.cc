#include "tools/daemon/mount_settings.h"

#include <set>

#include "tools/access/target.h"
#include "tools/host/passphrase.h"

namespace steinerfs::tools {
namespace {

// A comma stays in an item inside double quotes or after a backslash.
std::vector<std::string> split_mount_options(std::string_view text) {
  std::vector<std::string> items(1);
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) == "\\,") {
      items.back() += text[++i];
    } else if (text[i] == ',' && !quoted) {
      items.emplace_back();
    } else {
      quoted ^= text[i] == '"';
      items.back() += text[i];
    }
  }
  if (quoted) throw UsageError("-o {} has a quote that is not closed", text);
  return items;
}

std::string without_quotes(const std::string& value) {
  const bool quoted = value.size() >= 2 && value.starts_with('"') && value.ends_with('"');
  return quoted ? value.substr(1, value.size() - 2) : value;
}

// Those of mount(8) and systemd, and those that ask for what is so anyway or cannot matter.
bool is_ignored_option(const std::string& name) {
  static const std::set<std::string_view> kNames = {"",
                                                    "defaults",
                                                    "auto",
                                                    "noauto",
                                                    "nofail",
                                                    "_netdev",
                                                    "user",
                                                    "users",
                                                    "nouser",
                                                    "owner",
                                                    "group",
                                                    "comment",
                                                    "atime",
                                                    "noatime",
                                                    "relatime",
                                                    "norelatime",
                                                    "diratime",
                                                    "nodiratime",
                                                    "strictatime",
                                                    "nostrictatime",
                                                    "lazytime",
                                                    "nolazytime",
                                                    "iversion",
                                                    "noiversion",
                                                    "silent",
                                                    "loud",
                                                    "acl",
                                                    "user_xattr",
                                                    "default_permissions"};
  return kNames.contains(name) || name.starts_with("x-") || name.starts_with("X-");
}

bool is_kernel_option(const std::string& name) {
  static const std::set<std::string_view> kNames = {
      "allow_other", "allow_root", "auto_unmount", "suid",       "nosuid",
      "dev",         "nodev",      "exec",         "noexec",     "sync",
      "async",       "context",    "fscontext",    "defcontext", "rootcontext"};
  return kNames.contains(name);
}

void apply_mount_option(const std::string& item, MountSettings& settings) {
  const std::size_t equals = item.find('=');
  const std::string name = item.substr(0, equals);
  std::string dashed = name;
  std::ranges::replace(dashed, '_', '-');
  const std::vector<Option> options = mount_options();
  const auto own = std::ranges::find(options, dashed, &Option::name);

  if (item == "ro" || item == "rw") {
    settings.read_only = item == "ro" || settings.arguments.has("read-only");
  } else if (own != options.end() && !own->value.empty() && !own->repeats) {
    if (equals == std::string::npos)
      throw UsageError("-o {0} needs a value: {0}={1}", name, own->value);
    settings.arguments.options[dashed] = {without_quotes(item.substr(equals + 1))};
  } else if (is_kernel_option(name)) {
    settings.flags.push_back(item);
  } else if (item == "remount") {
    throw UsageError("a pool cannot be remounted; unmount it and mount it again");
  } else if (!is_ignored_option(name) && !settings.arguments.has("sloppy")) {
    throw UsageError("-o {} is not a mount option; see mount.steinerfs(8)", item);
  }
}

}  // namespace

std::vector<Option> mount_options() {
  return {{"foreground", "", "Stay in the foreground, and log to standard error too", 'f'},
          {"read-only", "", "Write nothing to the nodes", 'r'},
          kMemoryOption,
          kPassphraseOption,
          {"wait", "TIME", "Wait this long for missing nodes before going on without them"},
          {"heal-after", "TIME", "Rebuild a node onto the pool once it is missing this long"},
          {"on-change", "COMMAND", "Run this shell command whenever the pool's health changes"},
          {"options", "OPTS", "Mount options as in fstab, such as allow_other", 'o', true},
          {"sloppy", "", "Ignore unknown mount options", 's'}};
}

MountSettings parse_mount_settings(const Arguments& arguments) {
  MountSettings settings{.arguments = arguments, .read_only = arguments.has("read-only")};
  for (const std::string& list : arguments.texts("options")) {
    for (const std::string& item : split_mount_options(list)) apply_mount_option(item, settings);
  }
  // libfuse takes the stricter of the two, and would refuse an ordinary user the other.
  if (std::ranges::count(settings.flags, "allow_root") != 0)
    std::erase(settings.flags, "allow_other");
  settings.memory = memory_budget(settings.arguments);
  settings.wait = settings.arguments.duration("wait").value_or(std::chrono::seconds(0));
  settings.heal_after = settings.arguments.duration("heal-after");
  settings.on_change = settings.arguments.text("on-change").value_or("");
  return settings;
}

}  // namespace steinerfs::tools
