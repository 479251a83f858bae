#include "fs/pool/jobs/mend.h"

#include "fs/base/log.h"
#include "fs/pool/log/write_stripe.h"
#include "fs/pool/parts.h"
#include "fs/pool/stripes/parity.h"
#include "fs/pool/stripes/shard_head.h"

namespace steinerfs::pool {
namespace {

// Gathers the whole message, and returns the ranges of it that are lost.
std::vector<Range> gather_data(Parts& parts, SegmentId id, Gathering& gathering) {
  Window& window = gathering.window;
  const std::uint32_t size = window.stripe().size;
  window.want_data();
  parts.gatherer.gather(gathering);
  if (window.complete()) return {};
  window.fill_padding();
  parts.gatherer.gather(gathering);
  std::vector<Range> lost;
  window.for_each_unknown_data([&](codec::Symbol, std::uint32_t, std::uint32_t offset) {
    if (lost.empty() || lost.back().start.offset + lost.back().size != offset)
      lost.push_back({{id, offset}, 0});
    lost.back().size += std::min(kBlockSize, size - offset);
  });
  return lost;
}

class Mending {
 public:
  Mending(Parts& parts, const Segment& segment, const MendRequest& request, Ledger& ledger)
      : parts_(parts),
        segment_(segment),
        stripe_(segment.stripe),
        request_(request),
        ledger_(ledger),
        roster_(parts.members.roster()),
        gathering_(Gathering::whole(stripe_)),
        verify_(request.verify || segment.damaged) {}

  void run() {
    gather();
    // The shards of a segment that was dropped meanwhile are gone for good reason.
    if (!parts_.table.find(segment_.id, Table::View::kStored)) return;
    ledger_.add_reads(gathering_);
    // Blocks that were poisoned for being lost are no news.
    if (request_.write && request_.blame && !segment_.damaged) parts_.gatherer.blame(gathering_);
    ledger_.edit([&](JobReport& report, auto&) {
      report.lost.insert(report.lost.end(), lost_.begin(), lost_.end());
    });
    // A node that is away may hold what is lost, so nothing is given up on yet.
    if (request_.write && (lost_.empty() || !awaits_a_node())) write();
  }

 private:
  bool is_present(std::size_t position) const {
    return roster_->port(stripe_.node(position)) != nullptr;
  }
  bool is_bad(std::size_t position) const {
    return stripe_.lacks(position) || gathering_.shards[position].faulty();
  }
  bool is_target(std::size_t position) const {
    return request_.moves.contains(position) || (is_present(position) && is_bad(position));
  }
  bool awaits_a_node() const {
    const std::shared_ptr<const Roster> now = parts_.members.roster();
    for (std::size_t position = 0; position < stripe_.width(); ++position) {
      const std::shared_ptr<io::Port>& port = now->port(stripe_.node(position));
      if (request_.moves.contains(position)) continue;
      if (!port || port != roster_->port(stripe_.node(position))) return true;
    }
    return false;
  }

  void gather() {
    Window& window = gathering_.window;
    // A helper that turns out to be bad becomes a target too.
    for (std::uint64_t wanted = 0;;) {
      const std::uint64_t before = wanted;
      for (std::size_t position = 0; position < stripe_.width(); ++position) {
        if (!is_target(position) && !(verify_ && is_present(position))) continue;
        wanted |= bit(position);
        window.want_shard(position);
      }
      if (wanted != before) {
        parts_.gatherer.gather(gathering_);
      } else if (window.complete() || std::exchange(verify_, true)) {
        break;
      }
    }
    if (!verify_) return;
    lost_ = gather_data(parts_, segment_.id, gathering_);
    check_against_code();
  }

  void check_against_code() {
    const Contradictions found = check_parity(gathering_.window);
    for (std::size_t position = 0; position < stripe_.width(); ++position) {
      gathering_.shards[position].bad_blocks += found.wrong_blocks[position];
    }
    const bool contradicted = found.unexplained > 0;
    ledger_.edit([&](JobReport& report, auto&) {
      report.bad_parity += found.columns;
      report.shards_left += contradicted ? 1 : 0;
    });
    if (contradicted) {
      log(Severity::kError, "segment {:x} contradicts its parity, and no single node explains it",
          number(segment_.id));
    }
  }

  // Nothing where the shard on the disk may be better than what is known of it.
  std::optional<Buffers> shard_for(const Stripe& target, std::size_t position) {
    Window& window = gathering_.window;
    ShardHead head(parts_.id, target, position);
    Buffers shard(1);
    bool whole = true;
    for (const codec::Symbol symbol : stripe_.scheme().symbols_at(position)) {
      shard.push_back(window.bytes(symbol));
      for (std::uint32_t column = 0; column < window.columns(); ++column) {
        const ByteSpan block =
            shard.back().span().subspan(column * std::size_t{kBlockSize}, kBlockSize);
        const bool known = window.knows(symbol, column);
        if (!known) std::ranges::fill(block, 0);
        head.record(symbol, column, block);
        if (!known) head.poison(symbol, column);
        whole = whole && known;
      }
    }
    const int error = gathering_.shards[position].error.error;
    const bool may_read_later = error != 0 && error != ENOENT && error != ENODATA;
    if (!whole && may_read_later && !request_.moves.contains(position)) return std::nullopt;
    shard[0] = head.seal(segment_.id);
    return shard;
  }

  // Tries twice, since a disk often takes what it refused a moment ago.
  std::vector<io::Outcome> write_shards(const Stripe& target,
                                        std::span<const std::size_t> positions,
                                        std::span<const io::Write> writes) {
    std::vector<io::Outcome> outcomes = io::write_all(writes, parts_.deadline());
    for (std::size_t i = 0; i < writes.size(); ++i) {
      const int error = outcomes[i].error;
      if (error == 0 || outcomes[i].out_of_space()) continue;
      if (error != ETIMEDOUT && error != ENOENT) {
        parts_.members.count(target.node(positions[i]), {.write_errors = 1}, outcomes[i].message);
        outcomes[i] = io::write_all(writes.subspan(i, 1), parts_.deadline())[0];
      }
      if (!outcomes[i].ok() && !outcomes[i].out_of_space())
        parts_.members.drop(writes[i].port, outcomes[i]);
    }
    return outcomes;
  }

  void write() {
    std::vector<NodeId> nodes = stripe_.layout->nodes;
    for (const auto& [position, node] : request_.moves) nodes[position] = node;
    Stripe target = stripe_;
    target.layout = parts_.catalog.layout(stripe_.layout->scheme, nodes);

    std::vector<io::Write> writes;
    std::vector<std::size_t> positions;
    std::uint64_t left = 0;
    for (std::size_t position = 0; position < stripe_.width(); ++position) {
      if (!is_target(position)) continue;
      const std::shared_ptr<io::Port>& port = roster_->port(nodes[position]);
      std::optional<Buffers> shard = port ? shard_for(target, position) : std::nullopt;
      if (!shard) {
        ++left;
        continue;
      }
      writes.push_back(
          {port, target.place(position).name(), io::WriteMode::kReplace, std::move(*shard)});
      positions.push_back(position);
    }
    const std::vector<io::Outcome> outcomes = write_shards(target, positions, writes);

    std::vector<std::size_t> written;
    bool move_lacks_room = false;
    for (std::size_t i = 0; i < writes.size(); ++i) {
      const std::size_t position = positions[i];
      if (outcomes[i].ok()) {
        written.push_back(position);
        note_written(target, position);
        continue;
      }
      parts_.chores.put_back({.sweep = {nodes[position]}});
      const bool lacks_room = outcomes[i].out_of_space() && request_.moves.contains(position);
      move_lacks_room = move_lacks_room || lacks_room;
      left += lacks_room ? 0 : 1;
    }
    ledger_.edit([&](JobReport& report, auto&) { report.shards_left += left; });
    if (!written.empty() || segment_.damaged == lost_.empty()) update_table(target, written);
    if (move_lacks_room) throw Error(ENOSPC, "a node that a shard should move to is full");
  }

  void note_written(const Stripe& target, std::size_t position) {
    const NodeId node = target.node(position);
    parts_.gatherer.forget_head(target.place(position));
    ledger_.add_write(node, target.shard_size(position));
    if (stripe_.lacks(position) || request_.moves.contains(position) || !lost_.empty()) return;
    ledger_.edit([](JobReport& report, auto&) { ++report.shards_mended; });
    parts_.members.count(node, {.shards_mended = 1}, "mended " + target.place(position).name());
  }

  void update_table(const Stripe& target, std::span<const std::size_t> written) {
    std::vector<NodeId> nodes = stripe_.layout->nodes;
    std::vector<ShardPlace> places;
    std::uint64_t whole = 0;
    for (const std::size_t position : written) {
      nodes[position] = target.node(position);
      places.push_back(target.place(position));
      whole |= bit(position);
    }
    const std::shared_ptr<const Layout> layout =
        parts_.catalog.layout(stripe_.layout->scheme, nodes);
    const bool kept = parts_.table.update(segment_.id, [&](Segment& segment) {
      segment.stripe.layout = layout;
      segment.stripe.missing &= ~whole;
      segment.damaged = !lost_.empty();
    });
    if (!kept) parts_.table.doom(places);
    if (segment_.damaged != lost_.empty()) return;
    if (!lost_.empty()) {
      log(Severity::kError, "part of segment {:x} is lost; fsck names the files",
          number(segment_.id));
    }
    parts_.chores.announce();
  }

  Parts& parts_;
  const Segment& segment_;
  const Stripe& stripe_;
  const MendRequest& request_;
  Ledger& ledger_;
  const std::shared_ptr<const Roster> roster_;
  Gathering gathering_;
  bool verify_;
  std::vector<Range> lost_;
};

}  // namespace

void mend_segment(Parts& parts, SegmentId id, const MendRequest& request, Ledger& ledger) {
  const Ids::Ticket ticket(parts.ids);
  const std::optional<Segment> segment = parts.table.find(id, Table::View::kStored);
  if (segment && segment->written()) Mending(parts, *segment, request, ledger).run();
}

void recode_segment(Parts& parts, SegmentId id, Ledger& ledger) {
  const Ids::Ticket ticket(parts.ids);
  const std::optional<Segment> segment = parts.table.find(id, Table::View::kStored);
  if (!segment) return;
  const Stripe& old = segment->stripe;
  Buffer data;
  {
    Gathering gathering = Gathering::whole(old);
    const std::vector<Range> lost = gather_data(parts, id, gathering);
    if (!parts.table.find(id, Table::View::kStored)) return;
    ledger.add_reads(gathering);
    parts.gatherer.blame(gathering);
    if (!lost.empty()) {
      ledger.edit([&](JobReport& report, auto&) {
        report.lost.insert(report.lost.end(), lost.begin(), lost.end());
      });
      return;
    }
    Buffers symbols;
    for (std::size_t m = 0; m < old.code().message_symbols(); ++m) {
      symbols.push_back(gathering.window.bytes(old.code().data_symbol(m)));
    }
    data = join(symbols).slice(0, old.size);
  }

  const Stripe fresh = write_stripe(parts, id, segment->kind, data);
  const bool in_code = fresh.layout->scheme == parts.catalog.settings()->scheme(segment->kind);
  const auto replace = [&](Segment& same) {
    same.stripe = fresh;
    same.damaged = false;
  };
  if (in_code && fresh.missing == 0 && parts.table.update(id, replace)) {
    for (std::size_t position = 0; position < fresh.width(); ++position) {
      ledger.add_write(fresh.node(position), fresh.shard_size(position));
    }
    return;
  }
  delete_shards(parts, shards_of(fresh));
  if (!in_code)
    throw Error(ENOSPC, "too few nodes have room for the new code; delete files or add a node");
  if (fresh.missing != 0)
    throw Error(EIO, "a node went away; repair the pool and run the command again");
}

}  // namespace steinerfs::pool
