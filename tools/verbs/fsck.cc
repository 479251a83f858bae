#include "fs/files/check.h"
#include "tools/access/run_on_pool.h"
#include "tools/access/target.h"
#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/report/health.h"
#include "tools/report/job_report.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

struct Findings {
  pool::JobReport blocks;
  files::CheckReport tree;
  std::string tree_left_out;  // why the tree was not checked, if it was not
  bool tree_unreadable = false;
  bool corrected = false;
  bool clean = false;
  pool::PoolStatus status;
};

bool try_unlock(Target& target) {
  try {
    target.unlock();
    return true;
  } catch (const Error& error) {
    if (error.code() != ENOKEY) throw;
    return false;
  }
}

// Returns whether there was a stale node.
bool catch_up(Target& target) {
  if (std::ranges::count(target.pool().status().nodes, pool::NodeState::kStale,
                         &pool::NodeStatus::state) == 0) {
    return false;
  }
  pool::RepairOptions options{target.job_options()};
  options.present_only = true;
  pool::repair(target.pool(), options);
  return true;
}

void check_tree(Target& target, bool repair, Console& console, Findings& findings) {
  files::Files* files = nullptr;
  try {
    files = &target.files();
  } catch (const Error& error) {
    if (error.code() != EIO && error.code() != EBADMSG) throw;
    findings.tree_unreadable = true;
    findings.tree_left_out = fmt::format("it cannot be read: {}", error.what());
    return;
  }
  if (repair && files->read_only()) console.warn("the tree is read-only, so it is only checked");
  findings.tree = files::check(*files, {.lost = findings.blocks.lost,
                                        .authenticate = true,
                                        .repair = repair && !files->read_only(),
                                        .progress = [&](auto) { return !console.cancelled(); }});
  if (findings.tree.problems_left < findings.tree.problems_found) {
    findings.corrected = true;
    if (target.mount()) target.mount()->tree_repaired();
  }
}

Findings examine(Target& target, bool repair, Console& console) {
  const bool has_key = try_unlock(target);
  Findings findings;
  const bool caught_up = repair && catch_up(target);
  findings.blocks = pool::scrub(target.pool(), {target.job_options(), /*mend=*/repair});
  findings.corrected =
      caught_up || findings.blocks.shards_mended != 0 || (repair && found_faults(findings.blocks));
  if (has_key) {
    check_tree(target, repair, console, findings);
  } else {
    findings.tree_left_out = "it is encrypted; give --passphrase-file to check names and files too";
  }
  findings.status = target.pool().status();
  findings.clean = all_is_well(findings.blocks, findings.status) &&
                   (repair || !found_faults(findings.blocks)) && findings.tree.clean() &&
                   !findings.tree_unreadable;
  return findings;
}

Json fsck_json(const Findings& findings) {
  Json damaged = Json::array();
  for (const files::DamagedFile& file : findings.tree.damaged_files) {
    Json ranges = Json::array();
    for (const files::FileRange& range : file.ranges) {
      ranges.push(Json::object({{"offset", range.offset}, {"length", range.size}}));
    }
    damaged.push(
        Json::object({{"path", file.path}, {"inode", number(file.inode)}, {"ranges", ranges}}));
  }
  return job_json(findings.blocks, findings.status)
      .set("clean", findings.clean)
      .set("corrected", findings.corrected)
      .set("tree_checked", findings.tree_left_out.empty())
      .set("files", findings.tree.files)
      .set("directories", findings.tree.directories)
      .set("problems", findings.tree.problems)
      .set("problems_left", findings.tree.problems_left)
      .set("damaged_file_count", findings.tree.damaged_file_count)
      .set("damaged_files", damaged);
}

std::string tree_text(const files::CheckReport& tree) {
  std::string text =
      fmt::format("Checked {} in {} {}: ", counted(tree.files, "file"), tree.directories,
                  tree.directories == 1 ? "directory" : "directories");
  text += tree.problems_found == 0
              ? "the tree is sound.\n"
              : fmt::format("{} in the tree, {} mended.\n", counted(tree.problems_found, "fault"),
                            tree.problems_found - tree.problems_left);
  for (const std::string& problem : tree.problems) text += "  " + printable(problem) + "\n";
  if (tree.damaged_file_count != 0) {
    text += counted(tree.damaged_file_count, "damaged file") + ", to restore or delete:\n";
  }
  for (const files::DamagedFile& file : tree.damaged_files) {
    text += fmt::format("  {}: {}\n", printable(file.path), describe_ranges(file.ranges));
  }
  if (tree.damaged_files.size() < tree.damaged_file_count) {
    text += fmt::format("  and {} more\n", tree.damaged_file_count - tree.damaged_files.size());
  }
  return text;
}

std::string fsck_verdict(const Findings& findings, bool repair, const std::string& pool_words) {
  if (findings.clean) {
    return fmt::format("The pool is clean{}: {}.\n", findings.corrected ? " now" : "",
                       safety_of(findings.status));
  }
  if (!findings.blocks.lost.empty() || findings.tree.damaged_file_count != 0 ||
      findings.status.health == pool::Health::kDamaged) {
    return fmt::format(
        "The pool is damaged. To save all that can be read:\n"
        "  steinerfs extract --to DIR {}\n",
        pool_words);
  }
  if (std::ranges::any_of(findings.status.nodes, is_away)) {
    return verdict_lines(findings.status, pool_words);
  }
  if (repair) return "Faults are left; 'steinerfs status' shows the state of each node.\n";
  return fmt::format("The pool has faults. To mend them:\n  steinerfs fsck --repair {}\n",
                     pool_words);
}

Exit run_fsck(const Arguments& arguments, Console& console) {
  const Access access = arguments.has("repair") ? Access::kWrite : Access::kRead;
  return run_on_pool(make_job(arguments, access), console);
}

Exit act_fsck(Target& target, const Arguments& arguments, Console& console) {
  const bool repair = arguments.has("repair");
  const Findings findings = examine(target, repair, console);
  if (!findings.tree_left_out.empty()) {
    console.warn("only blocks were checked, not the tree: {}", findings.tree_left_out);
  }
  if (arguments.has("json")) {
    console.write(fsck_json(findings).dump());
  } else {
    console.write(scrub_text(findings.blocks));
    if (findings.tree_left_out.empty()) console.write(tree_text(findings.tree));
    console.write(fsck_verdict(findings, repair, target.operand_words()));
  }
  if (!findings.clean) return Exit::kUnhealthy;
  return findings.corrected ? Exit::kCorrected : Exit::kDone;
}

}  // namespace

Verb fsck_verb() {
  return {.name = "fsck",
          .summary = "Verify every block and the whole tree, and name damaged files",
          .operands = "POOL",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {{"repair", "", "Mend what can be mended; without it nothing is written"},
                      kRateOption,
                      kMemoryOption,
                      kPassphraseOption,
                      kJsonOption},
          .run = run_fsck,
          .act = act_fsck};
}

}  // namespace steinerfs::tools
