#include "tools/verbs/verbs.h"

namespace steinerfs::tools {

std::span<const Verb> all_verbs() {
  static const std::vector<Verb> kVerbs = {
      format_verb(), mount_verb(),   unmount_verb(), status_verb(), fsck_verb(), repair_verb(),
      scrub_verb(),  extract_verb(), reshape_verb(), passwd_verb(), plan_verb(), code_verb()};
  return kVerbs;
}

const Verb& find_verb(std::string_view name) {
  if (name == "umount") name = "unmount";
  for (const Verb& verb : all_verbs()) {
    if (verb.name == name) return verb;
  }
  throw UsageError("'{}' is not a command; see 'steinerfs --help'", name);
}

}  // namespace steinerfs::tools
