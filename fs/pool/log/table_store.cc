#include "fs/pool/log/table_store.h"

#include "fs/base/log.h"
#include "fs/pool/log/write_stripe.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

constexpr std::size_t kMostChangesInRoot = 256;
constexpr std::size_t kEntriesPerSegment = 32 * 1024;
constexpr std::size_t kMostExtraSegments = 16;

// An entry that a later one replaces may name a code or a node that is gone, so such entries are
// set aside, and only one that still stands at the end is an error.
class TableLoader {
 public:
  explicit TableLoader(Parts& parts) : parts_(parts), roster_(parts.members.roster()) {}

  void take(std::span<const SegmentEntry> entries, bool table_segments) {
    for (const SegmentEntry& entry : entries) {
      unusable_.erase(entry.id);
      const std::shared_ptr<const Scheme> scheme = parts_.catalog.find_scheme(entry.code);
      const auto is_member = [this](NodeId node) { return roster_->find(node) != nullptr; };
      if (entry.dropped) {
        parts_.table.erase(entry.id);
      } else if (!scheme || scheme->width() != entry.nodes.size() ||
                 !std::ranges::all_of(entry.nodes, is_member) ||
                 (entry.kind == SegmentKind::kTable) != table_segments) {
        unusable_.insert(entry.id);
      } else {
        const Stripe stripe{entry.stripe, parts_.catalog.layout(scheme, entry.nodes), entry.missing,
                            entry.size};
        parts_.table.put({entry.id, stripe, entry.live, entry.kind, entry.damaged});
      }
    }
  }

  void check() const {
    if (unusable_.empty()) return;
    throw Error(EBADMSG, "the segment table's entry for {:x} names an unknown code or node",
                number(*unusable_.begin()));
  }

 private:
  Parts& parts_;
  const std::shared_ptr<const Roster> roster_;
  std::set<SegmentId> unusable_;
};

SegmentId write_table_segment(Parts& parts, std::span<const SegmentEntry> entries) {
  ByteWriter out;
  write_entries(out, entries);
  return write_own_segment(parts, SegmentKind::kTable, out.view());
}

}  // namespace

void load_table(Parts& parts, const Root& root) {
  TableLoader loader(parts);
  loader.take(root.table_segments, true);
  loader.check();
  for (const SegmentEntry& part : root.table_segments) {
    Buffer bytes;
    try {
      bytes = join(parts.reader.read({{part.id, 0}, part.size}));
    } catch (const Error&) {
      throw Error(EIO, "too few nodes are present ({} of {}) to read the pool's list of segments",
                  parts.members.roster()->present().size(), root.members.size());
    }
    ByteReader in(bytes.span());
    loader.take(read_entries(in), false);
  }
  loader.take(root.changes, false);
  loader.check();
  std::set<SegmentId> unspilled;
  for (const SegmentEntry& entry : root.changes) unspilled.insert(entry.id);
  parts.table.finish_loading(std::move(unspilled));
}

void spill_table(Parts& parts) {
  Table& table = parts.table;
  if (table.change_count() <= kMostChangesInRoot) return;
  const std::vector<SegmentId> old = table.table_segments();
  const std::vector<SegmentEntry> changes = table.take_changes();
  std::vector<SegmentId> written;
  try {
    if (changes.size() <= kEntriesPerSegment &&
        old.size() < kMostExtraSegments + 2 * table.size() / kEntriesPerSegment) {
      write_table_segment(parts, changes);
      return;
    }
    for (std::vector<SegmentEntry> entries = table.committed_entries({}, kEntriesPerSegment);
         !entries.empty();
         entries = table.committed_entries(entries.back().id, kEntriesPerSegment)) {
      written.push_back(write_table_segment(parts, entries));
    }
    for (const SegmentId id : old) table.erase(id);
  } catch (const Error& error) {
    log(Severity::kWarning, "the segment table stays in the root record: {}", error.what());
    for (const SegmentId id : written) table.erase(id);
    table.restore_changes(changes);
  }
}

}  // namespace steinerfs::pool
