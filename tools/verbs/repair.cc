#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/report/job_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// Either path may hold "=" itself, so the cut is the one that leaves a member on its left.
std::pair<std::string, std::string> parse_replacement(const std::string& text, const Target& target,
                                                      const pool::PoolStatus& status) {
  std::optional<std::pair<std::string, std::string>> first;
  for (std::size_t cut = text.find('=', 1); cut != std::string::npos && cut + 1 < text.size();
       cut = text.find('=', cut + 1)) {
    std::pair paths(target.member_path(text.substr(0, cut), status),
                    target.absolute(text.substr(cut + 1)));
    if (std::ranges::count(status.nodes, paths.first, &pool::NodeStatus::path) != 0) return paths;
    if (!first) first = paths;
  }
  if (!first) throw UsageError("--replace takes OLD=NEW, not '{}'", text);
  return *first;
}

pool::RepairOptions repair_options(const Target& target, const Arguments& arguments) {
  pool::RepairOptions options{target.job_options()};
  options.paths = target.job().request.paths;
  options.onto_pool = arguments.has("onto-pool");
  options.accept_loss = arguments.has("accept-loss");
  if (!arguments.has("replace")) return options;
  const pool::PoolStatus status = target.pool().status();
  for (const std::string& text : arguments.texts("replace")) {
    const auto [entry, is_new] = options.replace.insert(parse_replacement(text, target, status));
    if (!is_new) throw UsageError("--replace names {} twice; name it once", entry->first);
    target.refuse_node_in_mount(entry->second);
  }
  return options;
}

std::string repair_text(const pool::JobReport& report) {
  if (report.bytes_rebuilt == 0 && report.bytes_read == 0) {
    return "No data needed rebuilding.\n" + leftovers_text(report);
  }
  // RAID-6 reads as much as the data, from all but two of its disks.
  const std::size_t raid_helpers = std::max<std::size_t>(report.nodes.size(), 3) - 2;
  const std::string raid_share = human_size(report.bytes_covered / raid_helpers);
  std::vector<std::vector<std::string>> rows = {{"HELPER", "READ", "SENT", "RAID-6 READS"}};
  std::uint64_t sent = 0;
  std::string written;
  for (const pool::NodeTraffic& node : report.nodes) {
    sent += node.bytes_sent;
    if (node.bytes_read != 0) {
      rows.push_back({node.path, human_size(node.bytes_read), human_size(node.bytes_sent),
                      rows.size() <= raid_helpers ? raid_share : "-"});
    }
    if (node.bytes_written != 0) {
      written +=
          fmt::format("Wrote {} to {}.\n", human_size(node.bytes_written), printable(node.path));
    }
  }
  rows.push_back({"in all", human_size(report.bytes_read), human_size(sent),
                  human_size(report.bytes_covered)});
  const double share = static_cast<double>(report.bytes_read) /
                       static_cast<double>(std::max<std::uint64_t>(report.bytes_covered, 1));
  return fmt::format("{}\n{}\nRebuilt {} by reading {:.0f}% of what RAID-6 would have.\n{}",
                     written, table(rows, "lrrr", "  "), human_size(report.bytes_rebuilt),
                     100 * share, leftovers_text(report));
}

Json repair_json(const pool::JobReport& report, const pool::PoolStatus& status) {
  Json helpers = Json::array();
  for (const pool::NodeTraffic& node : report.nodes) {
    if (node.bytes_read == 0) continue;
    helpers.push(Json::object(
        {{"path", node.path}, {"bytes_read", node.bytes_read}, {"bytes_sent", node.bytes_sent}}));
  }
  return job_json(report, status)
      .set("raid6_bytes_read", report.bytes_covered)
      .set("helpers", helpers);
}

Exit act_repair(Target& target, const Arguments& arguments, Console& console) {
  const pool::JobReport report = pool::repair(target.pool(), repair_options(target, arguments));
  const pool::PoolStatus status = target.pool().status();
  console.write(arguments.has("json")
                    ? repair_json(report, status).dump()
                    : repair_text(report) + verdict_lines(status, target.operand_words()));
  if (target.mount() && target.files().read_only()) {
    console.warn("{} stays read-only; to write, unmount it and mount it again",
                 target.mount()->mount_point);
  }
  return all_is_well(report, status) ? Exit::kDone : Exit::kUnhealthy;
}

}  // namespace

Verb repair_verb() {
  return {.name = "repair",
          .summary = "Rebuild missing and stale nodes",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {{"replace", "OLD=NEW", "Rebuild the node OLD in the directory NEW", 0, true},
                      {"onto-pool", "", "Rebuild into the other nodes' free space, and retire it"},
                      {"accept-loss", "", "Go on with too many nodes missing, giving up on them"},
                      kRateOption,
                      kMemoryOption,
                      kPassphraseOption,
                      kJsonOption},
          .run = run_with_access<Access::kWrite>,
          .act = act_repair};
}

}  // namespace steinerfs::tools
