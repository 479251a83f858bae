#include "tools/verbs/verbs.h"

namespace steinerfs::tools {

std::span<const Verb> all_verbs() {
  static const std::vector<Verb> kVerbs = {plan_verb(), code_verb()};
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
