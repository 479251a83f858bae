#include "fs/files/data_store.h"

#include "fs/base/error.h"

namespace steinerfs::files {
namespace {

// The pool fetches whole symbols, which would be mostly wasted on a fragmented file.
constexpr std::uint32_t kShortestPrefetch = 64 * kKiB;

crypt::Binding data_binding(pool::Address address) {
  return {crypt::UnitKind::kData, number(address.segment), address.offset};
}

// Takes bytes from the front of a list of pieces, with no copy.
class PieceReader {
 public:
  explicit PieceReader(const Buffers& pieces) : next_(pieces.begin()) {}

  Buffers take(std::size_t size) {
    Buffers taken;
    while (size > 0) {
      const std::size_t part = std::min(size, next_->size() - used_);
      taken.push_back(next_->slice(used_, part));
      size -= part;
      used_ += part;
      if (used_ == next_->size()) {
        ++next_;
        used_ = 0;
      }
    }
    return taken;
  }

 private:
  Buffers::const_iterator next_;
  std::size_t used_ = 0;
};

// Neighbours in a segment are read as one range. A gap smaller than a block holds no block of its
// own, so it adds neither I/O nor a way to fail.
struct Runs {
  explicit Runs(std::span<const Extent> extents) {
    for (const Extent& extent : extents) {
      const pool::Range range = extent.stored();
      pool::Range* last = ranges.empty() ? nullptr : &ranges.back();
      const std::uint32_t end = last ? last->start.offset + last->size : 0;
      if (last && last->start.segment == range.start.segment && range.start.offset >= end &&
          range.start.offset - end < Buffer::kAlignment) {
        last->size = range.start.offset + range.size - last->start.offset;
        ++counts.back();
      } else {
        ranges.push_back(range);
        counts.push_back(1);
      }
    }
  }

  std::vector<pool::Range> ranges;
  std::vector<std::size_t> counts;  // of the extents in each
};

}  // namespace

Extent DataStore::append(std::uint64_t file_offset, ByteView bytes) {
  const auto fitting = [&](std::uint32_t room) -> std::size_t {
    if (stored_size(bytes.size()) <= room) return bytes.size();
    return cipher_ ? room / kSealedUnitSize * kUnitSize : room;
  };
  std::size_t size = fitting(pool_.room_in_segment(pool::SegmentKind::kData));
  if (size == 0) size = fitting(pool_.segment_size(pool::SegmentKind::kData));

  const pool::Slot slot =
      pool_.append(pool::SegmentKind::kData, static_cast<std::uint32_t>(stored_size(size)));
  open_ = slot.address.segment;
  if (cipher_) {
    for (std::size_t done = 0; done < size; done += kUnitSize) {
      const ByteView plain = bytes.subspan(done, std::min<std::size_t>(kUnitSize, size - done));
      const auto at = static_cast<std::uint32_t>(sealed_size(done));
      cipher_->seal(data_binding({slot.address.segment, slot.address.offset + at}), plain,
                    slot.bytes.subspan(at, sealed_size(plain.size())));
    }
  } else {
    std::ranges::copy(bytes.first(size), slot.bytes.data());
  }
  return {
      .offset = file_offset, .size = size, .address = slot.address, .sealed = cipher_ != nullptr};
}

std::vector<Buffers> DataStore::read(std::span<const Extent> extents) const {
  if (std::ranges::any_of(extents, &Extent::is_lost)) {
    throw Error(EIO, "these bytes were lost with a part of the tree");
  }
  const Runs runs(extents);
  const std::vector<Buffers> stored = pool_.read(runs.ranges);
  std::vector<Buffers> contents;
  for (std::size_t run = 0; run < stored.size(); ++run) {
    PieceReader reader(stored[run]);
    std::uint32_t at = runs.ranges[run].start.offset;
    for (const Extent& extent : extents.subspan(contents.size(), runs.counts[run])) {
      const pool::Range range = extent.stored();
      reader.take(range.start.offset - at);
      Buffers pieces = reader.take(range.size);
      at = range.start.offset + range.size;
      contents.push_back(cipher_ ? Buffers{decrypt(extent, pieces)} : std::move(pieces));
    }
  }
  return contents;
}

Buffer DataStore::decrypt(const Extent& extent, const Buffers& stored) const {
  const Buffer plain(extent.plain_size());
  PieceReader reader(stored);
  pool::Range unit{extent.address};
  for (std::size_t done = 0; done < plain.size(); done += kUnitSize) {
    const ByteSpan into =
        plain.span().subspan(done, std::min<std::size_t>(kUnitSize, plain.size() - done));
    unit.size = static_cast<std::uint32_t>(sealed_size(into.size()));
    const auto open = [&](ByteView bytes) {
      return cipher_->open(data_binding(unit.start), bytes, into);
    };
    if (!open(join(reader.take(unit.size)).span())) pool_.read_again(unit, open);
    unit.start.offset += unit.size;
  }
  return plain.slice(extent.skip, extent.size);
}

void DataStore::prefetch(std::span<const Extent> extents) const {
  const Runs runs(extents);
  for (const pool::Range& range : runs.ranges) {
    if (range.start.segment != pool::SegmentId{} && range.size >= kShortestPrefetch) {
      pool_.prefetch(range);
    }
  }
}

}  // namespace steinerfs::files
