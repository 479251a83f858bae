#include "fs/pool/log/write_stripe.h"

#include "fs/pool/parts.h"
#include "fs/pool/stripes/encode.h"

namespace steinerfs::pool {
namespace {

// One segment's way to the disks. Each try takes a new stripe id and writes everything again from
// memory, since nothing is known of a file after a failed sync.
class StripeWrite {
 public:
  StripeWrite(Parts& parts, SegmentId segment, SegmentKind kind, const Buffer& data)
      : parts_(parts), segment_(segment), kind_(kind), data_(data) {}

  std::optional<Stripe> try_once() {
    const std::shared_ptr<const Roster> roster = parts_.members.roster();
    Stripe stripe = place(*roster);
    std::vector<Buffers> shards = encode_stripe(parts_.id, segment_, stripe, data_);
    std::vector<io::Write> writes;
    std::vector<std::size_t> positions;
    for (std::size_t position = 0; position < stripe.width(); ++position) {
      if (stripe.lacks(position)) continue;
      writes.push_back({roster->port(stripe.node(position)), stripe.place(position).name(),
                        io::WriteMode::kCreate, std::move(shards[position])});
      positions.push_back(position);
    }
    const std::vector<io::Outcome> outcomes = io::write_all(writes, parts_.deadline());

    bool worth_again = false;
    for (std::size_t i = 0; i < writes.size(); ++i) {
      if (outcomes[i].ok()) continue;
      stripe.missing |= bit(positions[i]);
      const bool stays = note_failure(stripe.node(positions[i]), writes[i].port, outcomes[i]);
      worth_again = worth_again || stays || roster->present().size() > stripe.width();
    }
    if (!worth_again && stripe.scheme().survives(stripe.missing)) return stripe;
    delete_shards(parts_, shards_of(stripe));
    return std::nullopt;
  }

 private:
  Stripe place(const Roster& roster) {
    std::vector<Site> sites = sites_of(roster, parts_.table.loads());
    for (Site& site : sites) {
      if (full_.contains(site.node)) site.room = 0;
    }
    Stripe stripe{.id = parts_.ids.next_stripe(), .size = static_cast<std::uint32_t>(data_.size())};
    stripe.layout = parts_.placer.place(kind_, stripe.size, sites);
    for (std::size_t position = 0; position < stripe.width(); ++position) {
      if (!roster.port(stripe.node(position))) stripe.missing |= bit(position);
    }
    if (!stripe.scheme().survives(stripe.missing)) {
      throw Error(EIO, "too many nodes are away to write; bring them back or repair the pool");
    }
    return stripe;
  }

  // False if the node was dropped.
  bool note_failure(NodeId node, const std::shared_ptr<io::Port>& port,
                    const io::Outcome& outcome) {
    if (outcome.out_of_space()) {
      full_.insert(node);
      return true;
    }
    const bool gone = outcome.error == ETIMEDOUT || outcome.error == ENOENT;
    if (!gone) parts_.members.count(node, {.write_errors = 1}, outcome.message);
    if (!gone && failed_once_.insert(node).second) return true;
    parts_.members.drop(port, outcome);
    return false;
  }

  Parts& parts_;
  const SegmentId segment_;
  const SegmentKind kind_;
  const Buffer& data_;
  std::set<NodeId> full_;
  std::set<NodeId> failed_once_;
};

}  // namespace

Stripe write_stripe(Parts& parts, SegmentId segment, SegmentKind kind, const Buffer& data) {
  StripeWrite write(parts, segment, kind, data);
  for (std::size_t tries = 0; tries < 3 * kMaxNodes; ++tries) {
    if (std::optional<Stripe> stripe = write.try_once()) return *stripe;
  }
  throw Error(EIO, "the nodes keep failing to store a segment");
}

SegmentId write_own_segment(Parts& parts, SegmentKind kind, ByteView bytes) {
  const Ids::Ticket ticket(parts.ids);
  const SegmentId id = parts.ids.next_segment();
  parts.table.put({.id = id,
                   .stripe = write_stripe(parts, id, kind, Buffer::copy_of(bytes)),
                   .live = static_cast<std::uint32_t>(bytes.size()),
                   .kind = kind});
  return id;
}

void delete_shards(Parts& parts, std::span<const ShardPlace> shards) {
  constexpr std::size_t kAtOnce = 32;  // on each node, so that a deadline stays meaningful
  std::map<NodeId, std::vector<ShardPlace>> left;
  for (const ShardPlace& shard : shards) {
    parts.gatherer.forget_head(shard);
    left[shard.node].push_back(shard);
  }
  while (!left.empty()) {
    const std::shared_ptr<const Roster> roster = parts.members.roster();
    // A node that is away is swept when it returns.
    std::erase_if(left,
                  [&](const auto& of) { return of.second.empty() || !roster->port(of.first); });
    std::vector<io::Call> calls;
    std::vector<NodeId> nodes;
    for (auto& [node, places] : left) {
      for (std::size_t i = 0; i < kAtOnce && !places.empty(); ++i, places.pop_back()) {
        calls.push_back(io::removal(roster->port(node), places.back().name()));
        nodes.push_back(node);
      }
    }
    const std::vector<io::Outcome> outcomes = io::call_all(std::move(calls), parts.deadline());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (!outcomes[i].ok() && left.erase(nodes[i]) > 0)
        parts.chores.put_back({.sweep = {nodes[i]}});
    }
  }
}

std::vector<ShardPlace> shards_of(const Stripe& stripe) {
  std::vector<ShardPlace> shards(stripe.width());
  for (std::size_t position = 0; position < shards.size(); ++position) {
    shards[position] = stripe.place(position);
  }
  return shards;
}

}  // namespace steinerfs::pool
