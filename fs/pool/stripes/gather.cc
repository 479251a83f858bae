#include "fs/pool/stripes/gather.h"

#include "fs/pool/stripes/shard_head.h"

namespace steinerfs::pool {
namespace {

using Attempt = Gathering::Attempt;

std::vector<bool> readable_symbols(const Gathering& gathering, const Roster& roster) {
  const Stripe& stripe = gathering.window.stripe();
  const Effort effort = gathering.effort;
  std::vector<bool> readable(gathering.attempts.size());
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    const std::shared_ptr<io::Port>& port = roster.port(stripe.node(position));
    if (!port || (gathering.left_out & bit(position)) != 0) continue;
    if (effort < Effort::kPatient && (gathering.shards[position].late || port->is_slow())) continue;
    if (effort < Effort::kUnlisted && stripe.lacks(position)) continue;
    for (const codec::Symbol symbol : stripe.scheme().symbols_at(position)) {
      const Attempt attempt = gathering.attempts[codec::index_of(symbol)];
      readable[codec::index_of(symbol)] =
          attempt == Attempt::kNone || (attempt == Attempt::kFailed && effort == Effort::kSalvage);
    }
  }
  return readable;
}

}  // namespace

Gathering::Gathering(const Stripe& stripe, std::uint32_t first_column, std::uint32_t columns)
    : window(stripe, first_column, columns),
      shards(stripe.width()),
      attempts(stripe.code().symbol_count()),
      heads(stripe.width()) {}

Gathering Gathering::whole(const Stripe& stripe) {
  Gathering gathering(stripe, 0, stripe.blocks());
  gathering.effort = Effort::kPatient;
  gathering.thorough = true;
  return gathering;
}

// One batch of reads, for any number of gatherings.
class Gatherer::Round {
 public:
  Round(Gatherer& gatherer, const Roster& roster) : gatherer_(gatherer), roster_(roster) {}

  void add(Gathering& gathering, std::span<const codec::Symbol> symbols) {
    const codec::Code& code = gathering.window.stripe().code();
    while (!symbols.empty()) {
      const std::size_t position = code.node_of(symbols[0]);
      std::size_t count = 1;
      while (count < symbols.size() && code.node_of(symbols[count]) == position) ++count;
      add_head(gathering, position);
      add_symbols(gathering, position, symbols.first(count));
      symbols = symbols.subspan(count);
    }
  }

  void run(Effort effort, bool thorough) {
    const Patience& patience = gatherer_.patience_;
    io::Deadline deadline{effort == Effort::kQuick ? patience.hedge : patience.limit, {}};
    if (thorough && effort == Effort::kPatient) deadline.straggler = patience.straggler;
    const std::vector<io::Outcome> outcomes = io::read_all(reads_, deadline);
    for (std::size_t i = 0; i < reads_.size(); ++i) {
      const Purpose& purpose = purposes_[i];
      ShardReport& report = purpose.gathering->shards[purpose.position];
      if (outcomes[i].error == ETIMEDOUT) {
        report.late = true;
        if (effort != Effort::kQuick) give_up(purpose, reads_[i], outcomes[i]);
      } else if (!outcomes[i].ok()) {
        note_failure(purpose, outcomes[i]);
      } else {
        report.bytes_read += reads_[i].into.size();
        if (purpose.symbols.empty()) {
          take_head(purpose, reads_[i].into);
        } else {
          verify(purpose, reads_[i].into);
        }
      }
    }
  }

 private:
  struct Purpose {
    Gathering* gathering;
    std::size_t position;
    std::vector<codec::Symbol> symbols;   // neighbours in the shard; none for its head
    std::optional<std::uint32_t> column;  // for a single block
  };

  void add_read(Purpose purpose, std::uint64_t offset, std::size_t size) {
    const ShardPlace place = purpose.gathering->window.stripe().place(purpose.position);
    reads_.push_back({roster_.port(place.node), place.name(), offset, Buffer(size)});
    purposes_.push_back(std::move(purpose));
  }

  void add_head(Gathering& gathering, std::size_t position) {
    const Stripe& stripe = gathering.window.stripe();
    Buffer& head = gathering.heads[position];
    if (head.empty() && !gathering.thorough) {
      head = gatherer_.heads_.find(stripe.place(position)).value_or(Buffer());
    }
    if (head.empty()) add_read({&gathering, position, {}, {}}, 0, stripe.head_size(position));
  }

  void add_symbols(Gathering& gathering, std::size_t position,
                   std::span<const codec::Symbol> symbols) {
    const Window& window = gathering.window;
    const Stripe& stripe = window.stripe();
    const auto offset_of = [&](codec::Symbol symbol, std::uint32_t column) {
      return stripe.head_size(position) +
             stripe.block_index(symbol, window.first_column() + column) * kBlockSize;
    };
    const auto fresh = [&](codec::Symbol symbol) {
      return gathering.attempts[codec::index_of(symbol)] == Attempt::kNone;
    };
    while (!symbols.empty()) {
      const codec::Symbol first = symbols[0];
      std::size_t count = 1;
      if (fresh(first)) {
        while (window.columns() == stripe.blocks() && count < symbols.size() &&
               fresh(symbols[count]) && number(symbols[count]) == number(first) + count) {
          ++count;
        }
        add_read({&gathering, position, {symbols.data(), symbols.data() + count}, {}},
                 offset_of(first, 0), count * window.symbol_bytes());
      } else {
        gathering.attempts[codec::index_of(first)] = Attempt::kDone;
        for (std::uint32_t column = 0; column < window.columns(); ++column) {
          if (window.knows(first, column)) continue;
          add_read({&gathering, position, {first}, column}, offset_of(first, column), kBlockSize);
        }
      }
      symbols = symbols.subspan(count);
    }
  }

  void give_up(const Purpose& purpose, const io::Read& read, const io::Outcome& outcome) {
    purpose.gathering->left_out |= bit(purpose.position);
    gatherer_.members_.drop(read.port, outcome);
  }

  static void note_failure(const Purpose& purpose, const io::Outcome& outcome) {
    Gathering& gathering = *purpose.gathering;
    ShardReport& report = gathering.shards[purpose.position];
    report.error = outcome;
    if (purpose.column) return;
    report.unread_blocks += purpose.symbols.size() * gathering.window.columns();
    // No block can be verified without the head.
    const std::span<const codec::Symbol> failed =
        purpose.symbols.empty() ? gathering.window.stripe().scheme().symbols_at(purpose.position)
                                : purpose.symbols;
    for (const codec::Symbol symbol : failed) {
      Attempt& attempt = gathering.attempts[codec::index_of(symbol)];
      if (outcome.error == ENOENT) attempt = Attempt::kDone;
      if (attempt == Attempt::kNone) attempt = Attempt::kFailed;
    }
  }

  void take_head(const Purpose& purpose, const Buffer& bytes) {
    Gathering& gathering = *purpose.gathering;
    const Stripe& stripe = gathering.window.stripe();
    gathering.heads[purpose.position] = bytes;
    if (!ShardHead(gatherer_.pool_, stripe, purpose.position, bytes).is_sound()) {
      gathering.shards[purpose.position].bad_head = true;
    } else if (!gathering.thorough) {
      gatherer_.heads_.put(stripe.place(purpose.position), bytes, bytes.size() + kBlockSize);
    }
  }

  void verify(const Purpose& purpose, const Buffer& bytes) {
    Gathering& gathering = *purpose.gathering;
    Window& window = gathering.window;
    if (gathering.heads[purpose.position].empty()) return;  // it was late, or failed
    const ShardHead head(gatherer_.pool_, window.stripe(), purpose.position,
                         gathering.heads[purpose.position]);
    const auto check = [&](codec::Symbol symbol, std::uint32_t column) {
      const ByteView block =
          window.bytes(symbol).span().subspan(std::size_t{column} * kBlockSize, kBlockSize);
      const bool good = head.verifies(symbol, window.first_column() + column, block);
      window.set_known(symbol, column, good);
      gathering.shards[purpose.position].bad_blocks += good ? 0 : 1;
    };
    if (purpose.column) {
      const codec::Symbol symbol = purpose.symbols[0];
      std::ranges::copy(bytes.span(),
                        window.bytes(symbol).data() + std::size_t{*purpose.column} * kBlockSize);
      check(symbol, *purpose.column);
      return;
    }
    for (std::size_t i = 0; i < purpose.symbols.size(); ++i) {
      const codec::Symbol symbol = purpose.symbols[i];
      gathering.attempts[codec::index_of(symbol)] = Attempt::kDone;
      window.set_bytes(symbol, bytes.slice(i * window.symbol_bytes(), window.symbol_bytes()));
      for (std::uint32_t column = 0; column < window.columns(); ++column) check(symbol, column);
    }
  }

  Gatherer& gatherer_;
  const Roster& roster_;
  std::vector<io::Read> reads_;
  std::vector<Purpose> purposes_;
};

void Gatherer::read_direct(std::span<Gathering> gatherings) {
  const std::shared_ptr<const Roster> roster = members_.roster();
  Round round(*this, *roster);
  for (Gathering& gathering : gatherings) {
    round.add(gathering, gathering.window.direct_reads(readable_symbols(gathering, *roster)));
  }
  round.run(Effort::kQuick, false);
}

void Gatherer::gather(Gathering& gathering) {
  while (!gathering.window.complete()) {
    const std::shared_ptr<const Roster> roster = members_.roster();
    const std::vector<bool> readable = readable_symbols(gathering, *roster);
    const Window::Needs needs = gathering.window.needs(readable);
    if (!needs.enough && gathering.effort != Effort::kSalvage) {
      gathering.effort = static_cast<Effort>(number(gathering.effort) + 1);
    } else if (needs.reads.empty()) {
      gathering.window.solve(readable);
      return;
    } else {
      Round round(*this, *roster);
      round.add(gathering, needs.reads);
      round.run(gathering.effort, gathering.thorough);
    }
  }
}

bool Gatherer::blame(const Gathering& gathering) {
  const Stripe& stripe = gathering.window.stripe();
  bool needs_mending = false;
  for (std::size_t position = 0; position < stripe.width(); ++position) {
    const ShardReport& report = gathering.shards[position];
    if (!report.faulty()) continue;
    const ShardPlace place = stripe.place(position);
    forget_head(place);
    const std::shared_ptr<io::Port> port = members_.roster()->port(place.node);
    if (!port) continue;
    // The blob may have been replaced since it was opened.
    const auto recheck = [name = place.name()](io::Port& same) {
      same.forget(name);
      same.check();
    };
    const io::Outcome outcome = io::call_all({{port, recheck}}, {patience_.hedge, {}})[0];
    if (!outcome.ok() && outcome.error != ETIMEDOUT) {
      members_.drop(port, outcome);
    } else if (!stripe.lacks(position)) {
      members_.count(
          place.node,
          {.read_errors = report.error.ok() ? 0U : 1U,
           .checksum_errors = report.bad_blocks + (report.bad_head ? 1 : 0)},
          report.error.ok() ? place.name() + " fails its checksum" : report.error.message);
      needs_mending = true;
    }
  }
  return needs_mending;
}

}  // namespace steinerfs::pool
