#include "fs/files/check.h"

#include "fs/files/check/findings.h"
#include "fs/files/check/paths.h"
#include "fs/files/parts.h"

namespace steinerfs::files {
namespace {

// One fix can bring the next problem to light, as a cut leaves names that lead nowhere. The limit
// is for rounds that find few problems; those that find more than a round can fix are not counted.
constexpr int kMostRounds = 16;

void audit(const Volume& volume, Findings& findings) {
  if (volume.journal_lost) {
    findings.add_problem(
        kNoInode, "some synced changes in the journal cannot be replayed",
        [](Transaction& transaction) { transaction.volume().journal_lost = false; });
  }
  for (const InodeId inode : volume.outdated) {
    if (inode != kNoInode) findings.add_damage(inode);
  }
  audit_tree(volume, findings);
  // Counts are mended only once the names that they count are.
  if (findings.fixes.empty() && (findings.cuts.empty() || !findings.options().repair)) {
    audit_links(volume, findings);
  }
}

void describe_problems(const Volume& volume, const Findings& findings, CheckReport& report) {
  report.problems_found += findings.totals.problems_found;
  if (report.problems.size() == CheckReport::kMaxProblems) return;
  std::set<InodeId> subjects;
  for (const Findings::Problem& problem : findings.problems) subjects.insert(problem.subject);
  const Paths paths(volume, subjects);
  for (const auto& [subject, text] : findings.problems) {
    if (report.problems.size() == CheckReport::kMaxProblems) return;
    report.problems.push_back(subject == kNoInode ? text : paths.of(subject) + ": " + text);
  }
}

std::vector<FileRange> merged(std::vector<FileRange> ranges) {
  std::ranges::sort(ranges);
  std::vector<FileRange> apart;
  for (const FileRange& range : ranges) {
    if (apart.empty() || apart.back().offset + apart.back().size < range.offset) {
      apart.push_back(range);
    } else {
      apart.back().size =
          std::max(apart.back().size, range.offset + range.size - apart.back().offset);
    }
  }
  return apart;
}

void describe_damage(const Volume& volume, Findings& findings, CheckReport& report) {
  report.damaged_file_count = findings.totals.damaged_file_count;
  std::set<InodeId> inodes;
  for (const auto& [inode, ranges] : findings.damage) inodes.insert(inode);
  const Paths paths(volume, inodes);
  for (auto& [inode, ranges] : findings.damage) {
    report.damaged_files.push_back({inode, paths.of(inode), merged(std::move(ranges))});
  }
}

// Fixes that follow from a cut would do harm where the node was unreadable only for a moment.
void require_still_lost(const Volume& volume, const std::string& key) {
  try {
    volume.tree.find(key);
  } catch (const Error&) {
    return;
  }
  throw Error(EIO, "a node of the tree can be read only at times; check the disks and try again");
}

// Returns how many problems it dealt with.
std::size_t mend_once(Parts& parts, const CheckOptions& options, CheckReport& report) {
  Volume& volume = parts.volume;
  Findings findings(options);
  {
    const WriteLock lock = parts.gate.enter();
    audit(volume, findings);
    if (findings.fixes.empty() && findings.cuts.empty()) return 0;
    for (const std::string& key : findings.cuts) require_still_lost(volume, key);
    describe_problems(volume, findings, report);
    volume.redo.give_up();
    volume.note_change();
    for (const std::string& key : findings.cuts) {
      volume.tree.cut(key);
      volume.spill();
    }
    for (const Fix& fix : findings.fixes) {
      Transaction transaction(volume);
      fix(transaction);
      transaction.apply(Transaction::Origin::kRecovery);
    }
  }
  parts.committer.commit();
  return findings.cuts.size() + findings.fixes.size();
}

void mend(Parts& parts, const CheckOptions& options, CheckReport& report) {
  // Only sealed segments have counts to compare with.
  parts.committer.commit();
  for (int rounds = 0; rounds < kMostRounds;) {
    const std::size_t mended = mend_once(parts, options, report);
    if (mended == 0) break;
    if (mended < Findings::kMostFixes) ++rounds;
  }
  parts.reaper.sweep();
  parts.committer.commit();
  parts.cleaner.empty_damaged();
}

}  // namespace

CheckReport check(Files& files, const CheckOptions& options) {
  Parts& parts = files.parts();
  const Volume& volume = parts.volume;
  CheckReport report;
  if (options.repair) {
    volume.require_writable();
    mend(parts, options, report);
  }

  CheckOptions looking = options;
  looking.repair = false;
  Findings findings(looking);
  ReadLock lock(volume.lock);
  audit(volume, findings);
  describe_problems(volume, findings, report);
  report.problems_left = findings.totals.problems_found;
  report.files = findings.totals.files;
  report.directories = findings.totals.directories;
  report.bytes = findings.totals.bytes;
  report.tree_nodes = findings.totals.tree_nodes;
  if (options.authenticate && volume.cipher) {
    lock.unlock();
    audit_data(volume, findings);
    lock.lock();
  }
  describe_damage(volume, findings, report);
  return report;
}

}  // namespace steinerfs::files
