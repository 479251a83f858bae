#include "fs/files/check/findings.h"

namespace steinerfs::files {

Fix putting(std::string key, Bytes value) {
  return [key = std::move(key), value = std::move(value)](Transaction& transaction) {
    transaction.put(key, value);
  };
}

Fix erasing(std::string key) {
  return [key = std::move(key)](Transaction& transaction) { transaction.erase(key); };
}

void Findings::report_progress() const {
  if (options_.progress && !options_.progress(totals.files + totals.directories)) {
    throw Error(ECANCELED, "the check was cancelled");
  }
}

void Findings::add_problem(InodeId subject, std::string text, Fix fix, bool vital) {
  ++totals.problems_found;
  if (problems.size() < CheckReport::kMaxProblems) problems.push_back({subject, std::move(text)});
  if (options_.repair && fix && (vital || fixes.size() < kMostFixes)) {
    fixes.push_back(std::move(fix));
  }
}

void Findings::add_damage(InodeId inode, FileRange range) {
  const bool is_new = std::exchange(last_damaged_, inode) != inode && !damage.contains(inode);
  if (is_new) ++totals.damaged_file_count;
  if (damage.size() >= CheckReport::kMaxDamagedFiles && !damage.contains(inode)) return;
  std::vector<FileRange>& ranges = damage[inode];
  if (range.size == 0) return;
  if (!ranges.empty() && ranges.back().offset + ranges.back().size == range.offset) {
    ranges.back().size += range.size;
  } else {
    ranges.push_back(range);
  }
}

void Findings::add_lost_keys(index::Key low, std::optional<index::Key> high) {
  // A key starts with a length of 8 at the most.
  const index::Key end = high.value_or("\xff");
  if (!lost_keys_.empty() && lost_keys_.back().high == low) {
    lost_keys_.back().high = end;
  } else {
    lost_keys_.push_back({std::string(low), std::string(end)});
  }
}

bool Findings::overlaps_lost_keys(const KeyRange& keys) const {
  const auto next = std::ranges::upper_bound(lost_keys_, keys.low, {}, &KeyRange::high);
  return next != lost_keys_.end() && next->low < keys.high;
}

void walk_readable(const Volume& volume, index::Key from, const index::EntryVisitor& visit,
                   const Findings* earlier) {
  const auto visit_unless_malformed = [&](index::Key key, ByteView value) {
    try {
      return visit(key, value);
    } catch (const Error& error) {
      if (error.code() != EIO) throw;
      return true;
    }
  };
  const auto pass_over = [earlier](const index::Place& place, const Error& error) {
    const index::Key low = place.bounds.low;
    if (earlier && !earlier->overlaps_lost_keys({std::string(low), key_after(low)})) throw error;
  };
  volume.tree.walk({from}, {.entry = visit_unless_malformed, .lost = pass_over});
}

}  // namespace steinerfs::files
