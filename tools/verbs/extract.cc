#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/extract/extractor.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

Exit run_extract(const Arguments& arguments, Console& console) {
  if (!arguments.has("to")) throw UsageError("extract needs --to DIR, the place for the files");
  return run_with_access<Access::kRead>(arguments, console);
}

void refuse_own_places(const Target& target, const std::string& destination) {
  std::vector<std::string> places;
  for (const pool::NodeStatus& node : target.pool().status().nodes) places.push_back(node.path);
  if (target.mount()) places.push_back(target.mount()->mount_point);
  const std::string real = resolve_existing_part(destination);
  for (const PathFacts& place : probe_paths(places)) {
    if (place.exists() && is_within(real, place.real_path)) {
      throw Error(EINVAL, "{} lies in {}, which belongs to the pool; give --to another directory",
                  destination, place.real_path);
    }
  }
}

Exit act_extract(Target& target, const Arguments& arguments, Console& console) {
  const std::string destination = target.absolute(arguments.text("to").value_or(""));
  refuse_own_places(target, destination);
  const Extractor::Totals totals =
      Extractor(target.files(), console).extract(arguments.text("path").value_or(""), destination);
  console.print("Copied {} and {} to {}.\n", counted(totals.files, "file"),
                human_size(totals.bytes), printable(destination));
  if (totals.damaged != 0) console.print("Damaged, as named above: {}.\n", totals.damaged);
  if (totals.failed != 0) console.print("Not copied, as named above: {}.\n", totals.failed);
  if (totals.failed != 0) return Exit::kFailed;
  return totals.damaged != 0 ? Exit::kUnhealthy : Exit::kDone;
}

}  // namespace

Verb extract_verb() {
  return {.name = "extract",
          .summary = "Copy files out with no mount, whatever still can be read",
          .operands = "--to DIR POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {{"to", "DIR", "Copy into this directory; nothing in it is overwritten"},
                      {"path", "PATH", "Copy only this file or directory of the pool"},
                      kMemoryOption,
                      kPassphraseOption},
          .run = run_extract,
          .act = act_extract};
}

}  // namespace steinerfs::tools
