#include "fs/pool/jobs/rebalance.h"

#include "fs/pool/jobs/mend.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

// By node, the bytes that it holds above its share.
std::map<NodeId, std::int64_t> surpluses(std::vector<Site> sites, std::size_t width) {
  double stored = 0;
  for (Site& site : sites) {
    site.room += site.stored;
    stored += static_cast<double>(site.stored);
  }
  // A node can take one shard of each stripe at the most, however large it is.
  const std::uint64_t level = std::max<std::uint64_t>(1, fill_level(sites, width));
  double usable = 1;
  for (const Site& site : sites) usable += static_cast<double>(std::min(site.room, level));
  std::map<NodeId, std::int64_t> surplus;
  for (const Site& site : sites) {
    const double share = stored * static_cast<double>(std::min(site.room, level)) / usable;
    surplus[site.node] = static_cast<std::int64_t>(static_cast<double>(site.stored) - share);
  }
  return surplus;
}

// Takes from the fullest nodes of a stripe and gives to the emptiest outside it, for as long as
// each move narrows the gap by a fair part.
std::map<std::size_t, NodeId> plan_moves(const Stripe& stripe,
                                         std::map<NodeId, std::int64_t>& surplus,
                                         const std::map<NodeId, std::size_t>& domains) {
  std::vector<NodeId> takers;
  for (const auto& [node, bytes] : surplus) {
    if (bytes < 0 && !stripe.position_of(node)) takers.push_back(node);
  }
  std::ranges::sort(takers, {}, [&](NodeId node) { return surplus[node]; });
  std::map<std::size_t, NodeId> moves;
  Layout layout = *stripe.layout;
  for (const NodeId taker : takers) {
    const std::size_t score = domain_score(layout, domains);
    std::optional<std::size_t> best;
    for (std::size_t position = 0; position < stripe.width(); ++position) {
      const std::int64_t held = surplus[stripe.node(position)];
      const auto size = static_cast<std::int64_t>(stripe.shard_size(position));
      if (moves.contains(position) || held <= 0 || held - surplus[taker] < 2 * size ||
          -surplus[taker] < size / 2 || (best && held <= surplus[stripe.node(*best)])) {
        continue;
      }
      Layout moved = layout;
      moved.nodes[position] = taker;
      if (domain_score(moved, domains) >= score) best = position;
    }
    if (!best) continue;
    surplus[stripe.node(*best)] -= static_cast<std::int64_t>(stripe.shard_size(*best));
    surplus[taker] += static_cast<std::int64_t>(stripe.shard_size(*best));
    layout.nodes[*best] = moves[*best] = taker;
  }
  return moves;
}

}  // namespace

void rebalance(Job& job) {
  Parts& parts = job.parts();
  const std::map<NodeId, std::size_t> domains = domains_of(*parts.members.roster());
  const std::map<NodeId, std::int64_t> before =
      surpluses(parts.sites(), parts.catalog.settings()->data_scheme->width());
  // The plan is made twice, so that none need be kept for a large pool: once for the progress.
  std::map<NodeId, std::int64_t> planned = before;
  const auto weight = [&](const Segment& segment) {
    std::uint64_t bytes = 0;
    for (const auto& [position, node] : plan_moves(segment.stripe, planned, domains)) {
      bytes += segment.stripe.shard_size(position);
    }
    return bytes;
  };
  std::mutex mutex;
  std::map<NodeId, std::int64_t> surplus = before;
  const auto work = [&](SegmentId id) {
    const std::optional<Segment> segment = parts.table.find(id, Table::View::kStored);
    if (!segment) return;
    std::unique_lock lock(mutex);
    const MendRequest request{.moves = plan_moves(segment->stripe, surplus, domains)};
    lock.unlock();
    if (!request.moves.empty()) mend_segment(parts, id, request, job.ledger());
  };
  job.run({weight, work, 0.4});
}

}  // namespace steinerfs::pool
