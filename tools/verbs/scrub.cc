#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/report/job_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

Exit act_scrub(Target& target, const Arguments& arguments, Console& console) {
  const pool::JobReport report = pool::scrub(target.pool(), {target.job_options()});
  const pool::PoolStatus status = target.pool().status();
  console.write(arguments.has("json")
                    ? job_json(report, status).dump()
                    : scrub_text(report) + verdict_lines(status, target.operand_words()));
  return all_is_well(report, status) ? Exit::kDone : Exit::kUnhealthy;
}

}  // namespace

Verb scrub_verb() {
  return {.name = "scrub",
          .summary = "Verify every block, and mend those on present nodes",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {kRateOption, kMemoryOption, kPassphraseOption, kJsonOption},
          .run = run_with_access<Access::kWrite>,
          .act = act_scrub};
}

}  // namespace steinerfs::tools
