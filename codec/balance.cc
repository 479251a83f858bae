#include "codec/balance.h"

#include <algorithm>
#include <array>

#include "layout/design.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// An optimal semi-matching (Harvey, Ladner, Lovasz and Tamir): each new job goes to the idlest
// helper that it can reach by having others hand a job on.
class Balancer {
 public:
  explicit Balancer(std::span<const Demand> demands) : demands_(demands), chosen_(demands.size()) {}

  std::vector<std::uint64_t> run() {
    for (std::size_t demand = 0; demand < demands_.size(); ++demand) {
      for (std::size_t i = 0; i < demands_[demand].count; ++i) add_job(demand);
    }
    return chosen_;
  }

 private:
  static constexpr std::size_t kNobody = layout::kMaxNodes;

  // A helper could take this demand's job over from another.
  struct Handover {
    std::size_t demand;
    std::size_t from;
  };

  void add_job(std::size_t demand) {
    std::array<Handover, layout::kMaxNodes> handovers{};
    std::vector<std::size_t> reached;
    std::uint64_t seen = 0;
    const auto reach = [&](Handover handover) {
      const std::uint64_t free = demands_[handover.demand].candidates & ~chosen_[handover.demand];
      for (const std::size_t helper : layout::points_of(free & ~seen)) {
        handovers[helper] = handover;
        reached.push_back(helper);
      }
      seen |= free;
    };
    reach({demand, kNobody});
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (std::size_t other = 0; other <= demand; ++other) {
        if (chosen_[other] & layout::bit(reached[next])) reach({other, reached[next]});
      }
    }

    std::size_t helper =
        std::ranges::min(reached, {}, [&](std::size_t each) { return jobs_[each]; });
    ++jobs_[helper];
    for (; helper != kNobody; helper = handovers[helper].from) {
      const auto [moved, from] = handovers[helper];
      chosen_[moved] |= layout::bit(helper);
      if (from != kNobody) chosen_[moved] &= ~layout::bit(from);
    }
  }

  std::span<const Demand> demands_;
  std::vector<std::uint64_t> chosen_;                  // By demand.
  std::array<std::size_t, layout::kMaxNodes> jobs_{};  // By helper.
};

}  // namespace

std::vector<std::uint64_t> balance_helpers(std::span<const Demand> demands) {
  return Balancer(demands).run();
}

}  // namespace steinerfs::codec
