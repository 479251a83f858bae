#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/report/status_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

Exit run_status(const Arguments& arguments, Console& console) {
  arguments.forbid_together("json", "prometheus");
  return run_with_access<Access::kGlance>(arguments, console);
}

Exit act_status(Target& target, const Arguments& arguments, Console& console) {
  StatusReport report{.status = target.pool().status(), .pool_words = target.operand_words()};
  if (target.mount()) report.mount_point = target.mount()->mount_point;
  console.write(arguments.has("json")         ? status_json(report).dump()
                : arguments.has("prometheus") ? status_metrics(report)
                                              : status_text(report));
  return exit_for(report.status);
}

}  // namespace

Verb status_verb() {
  return {.name = "status",
          .summary = "Show a pool's health, its nodes and what to do next",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {kJsonOption,
                      {"prometheus", "", "Print metrics for the node exporter"},
                      kPassphraseOption},
          .run = run_status,
          .act = act_status};
}

}  // namespace steinerfs::tools
