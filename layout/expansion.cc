#include "layout/expansion.h"

#include <algorithm>
#include <bitset>
#include <vector>

namespace steinerfs::layout {
namespace {

// Branch and bound over the sets of points, trying first the point that adds fewest groups.
class ExpansionSearch {
 public:
  ExpansionSearch(const Design& design, std::size_t chosen)
      : chosen_(chosen), best_(design.groups().size()) {
    for (std::size_t point = 0; point < design.point_count(); ++point) {
      GroupSet through;
      for (const std::size_t group : design.groups_through(point)) through.set(group);
      for (const GroupSet& other : through_) shared_ = std::max(shared_, (through & other).count());
      through_.push_back(through);
    }
  }

  std::optional<std::size_t> run() {
    std::vector<Candidate> all(through_.size());
    for (std::size_t point = 0; point < through_.size(); ++point) all[point].point = point;
    extend({}, chosen_, all);
    return work_ <= kWorkLimit ? std::optional(best_) : std::nullopt;
  }

 private:
  using GroupSet = std::bitset<kMaxExpansionGroups>;
  static constexpr std::size_t kWorkLimit = 2'000'000;

  struct Candidate {
    std::size_t adds;
    std::size_t point;

    auto operator<=>(const Candidate&) const = default;
  };

  // Each further point adds what it would add now, less what it shares with those taken before it.
  std::size_t least_added(const std::vector<Candidate>& ascending, std::size_t first,
                          std::size_t count) const {
    std::size_t added = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t adds = ascending[first + i].adds;
      added += adds - std::min(adds, i * shared_);
    }
    return std::max(added, ascending[first + count - 1].adds);
  }

  void extend(const GroupSet& met, std::size_t remaining, std::vector<Candidate> candidates) {
    const std::size_t met_count = met.count();
    if (remaining == 0) {
      best_ = std::min(best_, met_count);
      return;
    }
    work_ += candidates.size();
    for (Candidate& c : candidates) c.adds = (through_[c.point] & ~met).count();
    std::ranges::sort(candidates);
    for (std::size_t i = 0; i + remaining <= candidates.size() && work_ <= kWorkLimit; ++i) {
      if (met_count + least_added(candidates, i, remaining) >= best_) return;
      extend(met | through_[candidates[i].point], remaining - 1,
             {candidates.begin() + static_cast<std::ptrdiff_t>(i + 1), candidates.end()});
    }
  }

  std::size_t chosen_;
  std::size_t best_;
  std::size_t shared_ = 0;  // The most groups that two points have in common.
  std::size_t work_ = 0;
  std::vector<GroupSet> through_;
};

}  // namespace

std::optional<std::size_t> least_groups_met(const Design& design, std::size_t chosen) {
  if (const auto direct = ExpansionSearch(design, chosen).run()) return direct;
  // Zhu et al., lemma 1: the most groups that can be missed is the most that fit on the other
  // points.
  const Design dual = design.dual();
  const std::size_t others = design.point_count() - chosen;
  for (std::size_t missed = 0;; ++missed) {
    const std::optional<std::size_t> points = ExpansionSearch(dual, missed + 1).run();
    if (!points) return std::nullopt;
    if (*points > others) return design.groups().size() - missed;
  }
}

}  // namespace steinerfs::layout
