#include "fs/pool/nodes/inventory.h"

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

struct Shelved {
  ShardPlace place;
  std::uint64_t size = 0;
  bool listed = false;  // in the table
};

struct Shelf {
  io::Outcome outcome;
  std::vector<Shelved> shards;      // in order
  std::vector<std::string> drafts;  // left by a replacement that was cut off
};

// One folder at a time, so that each call has a bounded length however large the node is.
Shelf read_shelf(const Stock& stock, bool with_sizes, const Patience& patience) {
  const io::Deadline deadline{patience.limit, {}};
  const auto list = [&](const std::string& folder, bool sizes) {
    return io::call(stock.port, deadline,
                    [folder, sizes](io::Port& port) { return port.node().list(folder, sizes); });
  };
  Shelf shelf;
  try {
    for (const io::BlobInfo& bucket : list(kShardsFolder, false)) {
      const std::string folder = fmt::format("{}/{}/", kShardsFolder, bucket.name);
      for (const io::BlobInfo& blob : list(folder.substr(0, folder.size() - 1), with_sizes)) {
        std::string_view file = blob.name;
        const bool draft = file.ends_with(io::kTemporarySuffix);
        if (draft) file.remove_suffix(io::kTemporarySuffix.size());
        const std::optional<ShardPlace> place = ShardPlace::parse(stock.node, file);
        if (!place || !place->name().starts_with(folder)) continue;
        if (draft) {
          shelf.drafts.push_back(folder + blob.name);
        } else {
          shelf.shards.push_back({*place, blob.size});
        }
      }
    }
  } catch (const Error& error) {
    shelf.outcome = {error.code(), error.what()};
  }
  std::ranges::sort(shelf.shards, {}, &Shelved::place);
  return shelf;
}

// Calls `visit` for each shard that the table puts on `node`, with its place on the shelf if any.
template <typename Visit>
void match_shelf(const Table& table, NodeId node, Shelf& shelf, const Visit& visit) {
  table.scan(Table::View::kStored, {}, [&](const Segment& segment) {
    const auto position = segment.written() ? segment.stripe.position_of(node) : std::nullopt;
    if (!position) return true;
    const ShardPlace place = segment.stripe.place(*position);
    const auto found = std::ranges::lower_bound(shelf.shards, place, {}, &Shelved::place);
    visit(segment, *position,
          found != shelf.shards.end() && found->place == place ? &*found : nullptr);
    return true;
  });
}

}  // namespace

std::vector<io::Outcome> mark_absent_shards(Parts& parts, std::span<const Stock> nodes,
                                            bool with_sizes) {
  std::vector<io::Outcome> outcomes;
  const StripeId floor = parts.ids.settle();
  for (const Stock& stock : nodes) {
    Shelf shelf = read_shelf(stock, with_sizes, parts.options.patience);
    outcomes.push_back(shelf.outcome);
    if (!shelf.outcome.ok()) continue;
    std::vector<std::pair<SegmentId, ShardPlace>> absent;
    match_shelf(parts.table, stock.node, shelf,
                [&](const Segment& segment, std::size_t position, const Shelved* found) {
                  const Stripe& stripe = segment.stripe;
                  const bool whole =
                      found && (!with_sizes || found->size >= stripe.shard_size(position));
                  if (!whole && stripe.id < floor && !stripe.lacks(position)) {
                    absent.emplace_back(segment.id, stripe.place(position));
                  }
                });
    for (const auto& gap : absent) {
      parts.table.update(gap.first, [&place = gap.second](Segment& segment) {
        if (segment.stripe.id == place.stripe && segment.stripe.place(place.position) == place) {
          segment.stripe.missing |= bit(place.position);
        }
      });
    }
    if (!absent.empty()) parts.chores.announce();
  }
  return outcomes;
}

std::set<NodeId> sweep(Parts& parts, const std::set<NodeId>& nodes) {
  std::set<NodeId> unswept;
  for (const NodeId node : nodes) {
    const std::shared_ptr<io::Port> port = parts.members.roster()->port(node);
    if (!port) continue;  // it is swept when it returns
    const StripeId floor = parts.ids.settle();
    Shelf shelf = read_shelf({node, port}, false, parts.options.patience);
    std::vector<ShardPlace> doomed;
    {
      // A shard goes from the table to the doomed list, and so is found in one or the other.
      const std::unique_lock hold = parts.committer.hold();
      match_shelf(parts.table, node, shelf, [](const Segment&, std::size_t, Shelved* found) {
        if (found != nullptr) found->listed = true;
      });
      doomed = parts.table.doomed();
    }
    std::vector<std::string> strays = std::move(shelf.drafts);
    for (const Shelved& shard : shelf.shards) {
      if (!shard.listed && shard.place.stripe < floor &&
          !std::ranges::binary_search(doomed, shard.place)) {
        strays.push_back(shard.place.name());
      }
    }
    const auto removed = [&](const std::string& name) {
      return io::call_all({io::removal(port, name)}, {parts.options.patience.straggler, {}})[0]
          .ok();
    };
    if (!shelf.outcome.ok() || !std::ranges::all_of(strays, removed)) unswept.insert(node);
  }
  return unswept;
}

void sweep_all(Parts& parts) {
  std::set<NodeId> nodes;
  for (const std::shared_ptr<const Roster> roster = parts.members.roster();
       const Seat& seat : roster->seats) {
    nodes.insert(seat.id());
  }
  parts.chores.put_back({.sweep = sweep(parts, nodes)});
}

void discard_shards(const Parts& parts, const Stock& stock) {
  const auto require = [&](const io::Outcome& outcome) {
    if (!outcome.ok()) throw Error(outcome.error, "{}: {}", stock.port->path(), outcome.message);
  };
  const Shelf shelf = read_shelf(stock, false, parts.options.patience);
  require(shelf.outcome);
  for (const Shelved& shard : shelf.shards) {
    require(io::call_all({io::removal(stock.port, shard.place.name())}, parts.deadline())[0]);
  }
}

}  // namespace steinerfs::pool
