#pragma once

#include <condition_variable>

#include "fs/pool/log/table.h"
#include "fs/pool/stripes/gather.h"

namespace steinerfs::pool {

struct Parts;

// Turns ranges of segments into verified bytes. Thread-safe.
class Reader {
 public:
  explicit Reader(Parts& parts) : parts_(parts) {}

  Buffers read(Range range) { return std::move(read({&range, 1})[0]); }
  std::vector<Buffers> read(std::span<const Range> ranges);
  Buffer read_again(Range range, const std::function<bool(ByteView)>& accept);

  // Counts the faults that a gathering met, and has the segment mended. False if the segment has
  // been dropped or rewritten since, which explains any fault.
  bool report(SegmentId segment, const Gathering& gathering);

 private:
  // The part of a range that lies in one symbol.
  struct Piece {
    codec::Symbol symbol{};
    std::uint32_t offset = 0;
    std::uint32_t size = 0;
  };
  class Allowance;

  Segment locate(Range range) const;
  std::vector<Piece> split(const Stripe& stripe, Range range) const;
  static Gathering gathering_for(const Stripe& stripe, const Piece& piece);
  static Buffer bytes_of(Gathering& gathering, const Piece& piece);
  std::optional<Buffer> decode(Gathering gathering, const Piece& piece, SegmentId segment);
  Buffers read_slowly(Range range);

  Parts& parts_;
  // Decoding may read a whole column for each block, so it takes its memory from a budget.
  std::mutex mutex_;
  std::condition_variable freed_;
  std::size_t decoding_bytes_ = 0;
};

}  // namespace steinerfs::pool
