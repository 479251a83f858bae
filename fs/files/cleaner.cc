#include "fs/files/cleaner.h"

#include "fs/files/mover.h"

namespace steinerfs::files {
namespace {

// The garbage that makes a segment worth cleaning, in percent.
constexpr unsigned kBusyPercent = 60;
constexpr unsigned kIdlePercent = 15;
constexpr unsigned kDemandPercent = 1;

constexpr std::uint64_t kWorthwhileGain = 2 * kMiB;
constexpr std::uint64_t kSegmentsPerRound = 8;

}  // namespace

bool Cleaner::tidy(bool thorough) {
  const std::uint64_t worthwhile =
      std::min<std::uint64_t>(kWorthwhileGain, volume_.pool.segment_size(pool::SegmentKind::kData));
  const Goal goal{.percent =
                      [&] {
                        if (thorough) return kDemandPercent;
                        return committer_.has_uncommitted_edits() ? kBusyPercent : kIdlePercent;
                      },
                  .is_worth_a_round =
                      [&](const Survey& survey) {
                        return !should_yield() && survey.least_gain >= (thorough ? 1 : worthwhile);
                      }};
  const bool healed = empty_damaged();
  if (!pursue(goal)) return healed;
  pursue(goal);  // Moving data leaves garbage in the tree.
  return true;
}

bool Cleaner::make_room(std::uint64_t bytes) {
  const Underway::Mark demand_mark(demands_);
  const std::lock_guard lock(demand_mutex_);
  const Demand demand{volume_.edits, bytes};
  if (!refused_ || refused_->edits != demand.edits || refused_->bytes > bytes) clean_for(bytes);
  if (shortfall(bytes) == 0) return true;
  const std::lock_guard round_lock(round_mutex_);
  // What could not be read this time gets another chance with the next writer.
  if (std::exchange(stuck_, {}).empty()) refused_ = demand;
  return false;
}

std::uint64_t Cleaner::shortfall(std::uint64_t bytes) const {
  const pool::Space space = volume_.pool.space();
  return space.reserve + bytes - std::min(space.room, space.reserve + bytes);
}

void Cleaner::clean_for(std::uint64_t bytes) {
  const auto can_help = [&](const Survey& survey) {
    const std::uint64_t missing = shortfall(bytes);
    // Below the reserve, any gain helps the deletions that live on it.
    return missing > 0 && survey.least_gain > 0 && (survey.most_gain >= missing || missing > bytes);
  };
  // A later pass takes what the one before left in the tree, and what users freed meanwhile.
  for (int pass = 0; pass < 3 && shortfall(bytes) > 0; ++pass) {
    committer_.commit();
    pursue({.percent = [] { return kDemandPercent; }, .is_worth_a_round = can_help});
  }
}

bool Cleaner::empty_damaged() {
  for (bool worked = false;; worked = true) {
    const std::lock_guard lock(round_mutex_);
    std::vector<pool::SegmentUsage> damaged = volume_.pool.damaged_segments();
    std::erase_if(damaged, [this](const auto& segment) { return is_stuck(segment, stuck_); });
    if (should_yield() || run_round(damaged).empty()) return worked;
  }
}

// Rounds and users make new segments all the time, so a pass ends when it no longer gets rid of
// the ones that were there at its start.
bool Cleaner::pursue(const Goal& goal) {
  std::optional<pool::SegmentId> horizon;
  const auto is_old = [&](const pool::SegmentUsage& segment) { return segment.id <= *horizon; };
  bool worked = false;
  for (int fruitless_rounds = 0; fruitless_rounds < 2; worked = true) {
    const std::lock_guard lock(round_mutex_);
    const Survey survey = survey_segments(volume_.pool, goal.percent(), stuck_);
    if (!horizon) horizon = survey.newest;
    if (!goal.is_worth_a_round(survey) || std::ranges::none_of(survey.best, is_old)) break;
    fruitless_rounds =
        std::ranges::any_of(run_round(survey.best), is_old) ? 0 : fruitless_rounds + 1;
  }
  return worked;
}

// Returns the victims that it made headway with, or found to be stuck.
std::vector<pool::SegmentUsage> Cleaner::run_round(
    const std::vector<pool::SegmentUsage>& candidates) {
  pool::Pool& pool = volume_.pool;
  const pool::Space space = pool.space();
  const std::uint64_t kept_for_commit = std::min(space.reserve / 3, space.room / 2);
  std::vector<pool::SegmentUsage> victims = choose_victims(
      candidates, std::min(space.room - kept_for_commit,
                           kSegmentsPerRound * pool.segment_size(pool::SegmentKind::kData)));
  if (victims.empty()) return {};

  Mover mover(volume_, [&] { return !alarm_.stopping() && pool.space().room >= kept_for_commit; });
  std::set<pool::SegmentId> finished;
  for (const pool::SegmentUsage& victim : victims) {
    if (victim.kind == pool::SegmentKind::kTree) finished.insert(victim.id);
  }
  if (!finished.empty() && !mover.move_nodes(finished)) finished.clear();
  for (const pool::SegmentUsage& victim : victims) {
    if (victim.kind != pool::SegmentKind::kData) continue;
    if (victim.live > 0 && !mover.move_data(victim.id)) break;
    finished.insert(victim.id);
  }
  {
    const WriteLock lock(volume_.lock);
    volume_.note_change();
  }
  committer_.commit();

  std::erase_if(victims, [&](const pool::SegmentUsage& victim) {
    const std::optional<pool::SegmentUsage> left = pool.segment(victim.id);
    stuck_.erase(victim.id);
    if (left && finished.contains(victim.id)) stuck_[victim.id] = left->live;
    return left && !finished.contains(victim.id) && left->live >= victim.live;
  });
  return victims;
}

}  // namespace steinerfs::files
