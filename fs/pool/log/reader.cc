#include "fs/pool/log/reader.h"

#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

Error lost_bytes(Range range) {
  return {EIO, "{} bytes at {} of segment {:x} cannot be recovered from the nodes that are present",
          range.size, range.start.offset, number(range.start.segment)};
}

}  // namespace

class Reader::Allowance {
 public:
  Allowance(Reader& reader, std::size_t bytes) : reader_(reader), bytes_(bytes) {
    std::unique_lock lock(reader_.mutex_);
    reader_.freed_.wait(lock, [this] {
      return reader_.decoding_bytes_ == 0 ||
             reader_.decoding_bytes_ + bytes_ <= reader_.parts_.budget.degraded_reads;
    });
    reader_.decoding_bytes_ += bytes_;
  }
  Allowance(const Allowance&) = delete;
  Allowance& operator=(const Allowance&) = delete;
  ~Allowance() {
    const std::lock_guard lock(reader_.mutex_);
    reader_.decoding_bytes_ -= bytes_;
    reader_.freed_.notify_all();
  }

 private:
  Reader& reader_;
  const std::size_t bytes_;
};

Segment Reader::locate(Range range) const {
  const std::optional<Segment> segment =
      parts_.table.find(range.start.segment, Table::View::kReadable);
  if (!segment || !segment->written()) {
    throw Error(ESTALE, "there is no segment {:x}", number(range.start.segment));
  }
  if (std::uint64_t{range.start.offset} + range.size > segment->stripe.size) {
    throw Error(EIO, "a read goes past the end of segment {:x}", number(segment->id));
  }
  return *segment;
}

std::vector<Reader::Piece> Reader::split(const Stripe& stripe, Range range) const {
  const std::uint32_t symbol_size = stripe.symbol_size();
  // Small enough that two can be decoded at once.
  const auto largest = static_cast<std::uint32_t>(round_up(
      std::min(parts_.budget.degraded_reads / 2 / stripe.code().symbol_count(), kMiB), kBlockSize));
  std::vector<Piece> pieces;
  for (std::uint32_t done = 0; done < range.size; done += pieces.back().size) {
    const std::uint32_t offset = (range.start.offset + done) % symbol_size;
    pieces.push_back(
        {stripe.code().data_symbol((range.start.offset + done) / symbol_size), offset,
         std::min({range.size - done, symbol_size - offset, largest - offset % kBlockSize})});
  }
  return pieces;
}

Gathering Reader::gathering_for(const Stripe& stripe, const Piece& piece) {
  const std::uint32_t first = piece.offset / kBlockSize;
  const auto end = static_cast<std::uint32_t>(divide_up(piece.offset + piece.size, kBlockSize));
  Gathering gathering(stripe, first, end - first);
  gathering.window.want(piece.symbol);
  return gathering;
}

Buffer Reader::bytes_of(Gathering& gathering, const Piece& piece) {
  return gathering.window.bytes(piece.symbol).slice(piece.offset % kBlockSize, piece.size);
}

bool Reader::report(SegmentId segment, const Gathering& gathering) {
  const bool complete = gathering.window.complete();
  if (complete && std::ranges::none_of(gathering.shards, &ShardReport::faulty)) return true;
  const Stripe& read = gathering.window.stripe();
  const std::optional<Segment> now = parts_.table.find(segment, Table::View::kStored);
  if (!now || now->stripe.id != read.id || now->stripe.layout->nodes != read.layout->nodes) {
    return false;
  }
  // Bytes that are known to be lost are nobody's fault.
  if (now->damaged && !complete) return true;
  if (parts_.gatherer.blame(gathering)) parts_.chores.mend(segment);
  return true;
}

std::optional<Buffer> Reader::decode(Gathering gathering, const Piece& piece, SegmentId segment) {
  const Window& window = gathering.window;
  if (!window.complete()) {
    const Allowance allowance(*this, window.symbol_bytes() * window.stripe().code().symbol_count());
    parts_.gatherer.gather(gathering);
    if (!window.complete()) {
      gathering.window.fill_padding();
      parts_.gatherer.gather(gathering);
    }
  }
  report(segment, gathering);
  if (!window.complete()) return std::nullopt;
  return bytes_of(gathering, piece);
}

Buffers Reader::read_slowly(Range range) {
  for (bool looked = false;; looked = true) {
    const Segment segment = locate(range);
    const Stripe& stripe = segment.stripe;
    Buffers buffers;
    for (const Piece& piece : split(stripe, range)) {
      std::optional<Buffer> bytes = decode(gathering_for(stripe, piece), piece, segment.id);
      if (!bytes) break;
      buffers.push_back(std::move(*bytes));
    }
    if (total_size(buffers) == range.size) return buffers;
    // A repair may have moved the shards meanwhile, or a node may have come back.
    const Stripe now = locate(range).stripe;
    if (now.id != stripe.id || now.layout->nodes != stripe.layout->nodes) continue;
    if (looked) throw lost_bytes(range);
    parts_.gate.look_soon();
  }
}

std::vector<Buffers> Reader::read(std::span<const Range> ranges) {
  struct Wanted {
    std::size_t range;
    std::size_t index;  // among that range's buffers
    Piece piece;
  };
  std::vector<Buffers> results(ranges.size());
  std::vector<Wanted> wanted;
  std::vector<Gathering> gatherings;
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    // The log lets go of a segment only after the table has its stripe.
    if (std::optional<Buffer> held = parts_.log.read(ranges[i])) {
      results[i] = {std::move(*held)};
      continue;
    }
    const Segment segment = locate(ranges[i]);
    Range next{ranges[i].start, 0};
    for (const Piece& piece : split(segment.stripe, ranges[i])) {
      next = {{segment.id, next.start.offset + next.size}, piece.size};
      std::optional<Buffer> fetched = parts_.prefetcher.take(next);
      if (!fetched) {
        wanted.push_back({i, results[i].size(), piece});
        gatherings.push_back(gathering_for(segment.stripe, piece));
      }
      results[i].push_back(fetched.value_or(Buffer()));
    }
  }
  if (!gatherings.empty()) parts_.gatherer.read_direct(gatherings);

  std::set<std::size_t> failed;
  for (std::size_t j = 0; j < wanted.size(); ++j) {
    const auto& [i, index, piece] = wanted[j];
    if (failed.contains(i)) continue;
    if (auto bytes = decode(std::move(gatherings[j]), piece, ranges[i].start.segment)) {
      results[i][index] = std::move(*bytes);
    } else {
      failed.insert(i);
    }
  }
  for (const std::size_t i : failed) results[i] = read_slowly(ranges[i]);
  return results;
}

Buffer Reader::read_again(Range range, const std::function<bool(ByteView)>& accept) {
  if (parts_.log.read(range)) throw lost_bytes(range);
  const Segment segment = locate(range);
  const std::vector<Piece> pieces = split(segment.stripe, range);
  for (std::size_t position = 0; position < segment.stripe.width(); ++position) {
    Buffers buffers;
    for (const Piece& piece : pieces) {
      Gathering gathering = gathering_for(segment.stripe, piece);
      gathering.left_out = bit(position);
      buffers.push_back(decode(std::move(gathering), piece, segment.id).value_or(Buffer()));
    }
    if (total_size(buffers) != range.size) continue;
    if (Buffer whole = join(buffers); accept(whole.span())) {
      parts_.chores.mend(segment.id);
      return whole;
    }
  }
  locate(range);  // ESTALE, if that is the reason
  throw lost_bytes(range);
}

}  // namespace steinerfs::pool
