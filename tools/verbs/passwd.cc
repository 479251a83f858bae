#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

constexpr Option kNewPassphraseOption{"new-passphrase-file", "FILE",
                                      "Read the new passphrase from FILE"};

Exit run_passwd(const Arguments& arguments, Console& console) {
  Job job = make_job(arguments, Access::kWrite);
  if (!job.passphrase) job.passphrase = ask_passphrase(console);
  job.new_passphrase = read_passphrase_file(arguments, kNewPassphraseOption);
  if (!job.new_passphrase) job.new_passphrase = ask_new_passphrase(console, kNewPassphraseOption);
  return run_on_pool(std::move(job), console);
}

Exit act_passwd(Target& target, const Arguments&, Console& console) {
  const Job& job = target.job();
  if (!job.passphrase || !job.new_passphrase) throw UsageError("passwd needs two passphrases");
  pool::Pool& pool = target.pool();
  Bytes envelope =
      crypt::rewrap(pool.key_envelope(), job.passphrase->view(), job.new_passphrase->view());
  if (!pool.writing()) pool.begin_writing();
  pool.set_key_envelope(std::move(envelope));
  console.write("The passphrase is changed.\n");
  for (const pool::NodeStatus& node : pool.status().nodes) {
    if (is_away(node)) console.warn("{} is away, and keeps the key under the old one", node.path);
  }
  return Exit::kDone;
}

}  // namespace

Verb passwd_verb() {
  return {.name = "passwd",
          .summary = "Change the passphrase of an encrypted pool",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {kPassphraseOption, kNewPassphraseOption},
          .run = run_passwd,
          .act = act_passwd};
}

}  // namespace steinerfs::tools
