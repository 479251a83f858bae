#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "fs/files/check.h"
#include "fs/files/transaction.h"

namespace steinerfs::files {

// Mends one problem. It runs under the same hold of the lock as the audit that asked for it.
using Fix = std::function<void(Transaction&)>;
Fix putting(std::string key, Bytes value);
Fix erasing(std::string key);

// What one audit of the tree found, in bounded memory.
class Findings {
 public:
  static constexpr std::size_t kMostFixes = 20'000;

  struct Problem {
    InodeId subject;  // kNoInode where it concerns no one file
    std::string text;
  };

  explicit Findings(const CheckOptions& options) : options_(options) {}

  const CheckOptions& options() const { return options_; }
  // Throws ECANCELED if the user wants to stop.
  void report_progress() const;

  // Past a limit the fix is left for the next audit to ask for again, unless it is `vital`.
  void add_problem(InodeId subject, std::string text, Fix fix, bool vital = false);
  // A range of size 0 stands for attributes or entries.
  void add_damage(InodeId inode, FileRange range = {});

  // Keys that cannot be read, in order. No `high` is the end of the tree.
  void add_lost_keys(index::Key low, std::optional<index::Key> high);
  bool has_lost_keys() const { return !lost_keys_.empty(); }
  bool overlaps_lost_keys(const KeyRange& keys) const;

  CheckReport totals;  // all but the lists
  std::vector<Problem> problems;
  std::vector<std::string> cuts;  // a key of each unreadable node; cut before the fixes run
  std::vector<Fix> fixes;
  std::map<InodeId, std::vector<FileRange>> damage;

 private:
  const CheckOptions& options_;
  std::vector<KeyRange> lost_keys_;
  InodeId last_damaged_{};
};

// Audits of the whole tree, under the volume's lock.
// Every node and record, the keys of each inode against each other, and the segments' live bytes.
void audit_tree(const Volume& volume, Findings& findings);
// Names against inodes: link counts, parents, and a path from the root to each.
void audit_links(const Volume& volume, Findings& findings);
// The tags of all file data. It takes the lock itself, briefly.
void audit_data(const Volume& volume, Findings& findings);

// Visits the entries that can be read, and skips those for which `visit` throws Error(EIO).
// Given `earlier` findings, it throws for a node that they could read and it cannot: a passing
// fault must not be taken for keys that are not there.
void walk_readable(const Volume& volume, index::Key from, const index::EntryVisitor& visit,
                   const Findings* earlier = nullptr);

}  // namespace steinerfs::files
