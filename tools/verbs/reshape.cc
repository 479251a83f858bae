#include "codec/catalog.h"
#include "tools/access/code_choice.h"
#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/report/job_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// A SPEC may name a file, so the user's process builds the code and passes it on under this name.
constexpr std::string_view kBuiltCode = "built code";

Exit run_reshape(const Arguments& arguments, Console& console) {
  check_code_options(arguments);
  const std::size_t domains = arguments.list("domains").size();
  if (domains != 0 && domains != arguments.texts("add").size()) {
    throw UsageError("--domains has {}; give one for each --add, in their order",
                     counted(domains, "name"));
  }
  Job job = make_job(arguments, Access::kWrite);
  if (const auto spec = arguments.text(kCodeOption.name)) {
    job.request.arguments.options[std::string(kBuiltCode)] = {
        std::string(text_of(codec::make_code(*spec).serialize()))};
  }
  return run_on_pool(std::move(job), console);
}

// The failure domain of each node that the pool will have; empty names where it has no domains.
std::vector<std::string> resulting_domains(const pool::PoolStatus& status,
                                           const pool::ReshapeOptions& options) {
  std::vector<std::string> domains;
  for (const pool::NodeStatus& node : status.nodes) {
    const bool stays = node.leaving ? std::ranges::count(options.add, node.path) != 0
                                    : std::ranges::count(options.remove, node.path) == 0;
    if (stays) domains.push_back(node.domain);
  }
  for (std::size_t i = 0; i < options.add.size(); ++i) {
    if (std::ranges::count(status.nodes, options.add[i], &pool::NodeStatus::path) != 0) continue;
    domains.push_back(i < options.add_domains.size() ? options.add_domains[i] : "");
  }
  return domains;
}

pool::ReshapeOptions reshape_options(const Target& target, const Arguments& arguments) {
  const pool::PoolStatus status = target.pool().status();
  pool::ReshapeOptions options{target.job_options()};
  for (const std::string& path : arguments.texts("add")) {
    options.add.push_back(target.member_path(path, status));
    target.refuse_node_in_mount(options.add.back());
  }
  for (const std::string& path : arguments.texts("remove")) {
    options.remove.push_back(target.member_path(path, status));
  }
  options.add_domains = arguments.list("domains");

  if (const auto built = arguments.text(kBuiltCode)) {
    options.code = std::make_shared<codec::Code>(codec::Code::deserialize(bytes_of(*built)));
  } else if (arguments.has(kTolerateOption.name) || arguments.has(kSpareOption.name)) {
    std::vector<std::string> domains = resulting_domains(status, options);
    const std::size_t nodes = domains.size();
    if (std::ranges::any_of(domains, &std::string::empty)) domains.clear();
    options.code = choose_code(arguments, nodes, status.tolerance, domains);
  }
  return options;
}

Exit act_reshape(Target& target, const Arguments& arguments, Console& console) {
  const pool::JobReport report = pool::reshape(target.pool(), reshape_options(target, arguments));
  const pool::PoolStatus status = target.pool().status();
  if (arguments.has("json")) {
    console.write(job_json(report, status).dump());
  } else {
    std::uint64_t written = 0;
    for (const pool::NodeTraffic& node : report.nodes) written += node.bytes_written;
    console.print("Read {} and wrote {}. The pool has {} and the code {}.\n",
                  human_size(report.bytes_read), human_size(written),
                  counted(status.nodes.size(), "node"), printable(status.code));
    console.write(leftovers_text(report) + verdict_lines(status, target.operand_words()));
  }
  const bool finished = !status.reshape_unfinished && report.shards_left == 0;
  return finished && report.lost.empty() ? Exit::kDone : Exit::kUnhealthy;
}

}  // namespace

Verb reshape_verb() {
  return {.name = "reshape",
          .summary = "Add and remove nodes, change the code, or even out the nodes",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {{"add", "NODE", "Take in this absent or empty directory", 0, true},
                      {"remove", "NODE", "Move everything off this node, and retire it", 0, true},
                      {"domains", "A,B,...", "Name the failure domain of each added node"},
                      kTolerateOption,
                      kCodeOption,
                      kSpareOption,
                      kRateOption,
                      kMemoryOption,
                      kPassphraseOption,
                      kJsonOption},
          .run = run_reshape,
          .act = act_reshape};
}

}  // namespace steinerfs::tools
