#include "fs/pool/records/node_records.h"

namespace steinerfs::pool {
namespace {

// Slots are written whole and seldom grow, so a commit works on a disk that has filled up.
constexpr std::size_t kSlotGranule = 32 * kKiB;
constexpr std::size_t kLargestRecord = 32 * kMiB;
constexpr std::size_t kShardsToAsk = 16;

struct StoredRecord {
  Buffer bytes;
  Envelope envelope;
};

std::optional<StoredRecord> read_record(io::Node& node, const std::string& name, RecordKind kind) {
  Buffer bytes(kBlockSize);
  try {
    const std::shared_ptr<io::Blob> blob = node.open(name, io::OpenMode::kRead);
    blob->read(0, bytes.span());
    const std::optional<std::uint32_t> size = envelope_size(bytes.span(), kind);
    if (!size || *size > kLargestRecord) return std::nullopt;
    if (*size > bytes.size()) {
      bytes = Buffer(*size);
      blob->read(0, bytes.span());
    }
  } catch (const Error& error) {
    if (error.code() == EACCES) throw;
    return std::nullopt;
  }
  const std::optional<Envelope> envelope = open_envelope(bytes.span(), kind);
  if (!envelope) return std::nullopt;
  return StoredRecord{bytes, *envelope};
}

// A misdirected write may have put another node's record here, so the most votes win.
std::optional<Identity> most_named(const std::vector<Identity>& votes) {
  if (votes.empty()) return std::nullopt;
  return std::ranges::max(votes, {},
                          [&](const Identity& vote) { return std::ranges::count(votes, vote); });
}

void ask_shards(io::Node& node, std::vector<Identity>& votes) {
  std::size_t asked = 0;
  for (const io::BlobInfo& bucket : node.list(kShardsFolder, false)) {
    const std::string folder = fmt::format("{}/{}", kShardsFolder, bucket.name);
    for (const io::BlobInfo& shard : node.list(folder, false)) {
      if (++asked > kShardsToAsk) return;
      if (const auto head = read_record(node, folder + "/" + shard.name, RecordKind::kShard)) {
        votes.push_back(head->envelope.identity);
      }
    }
  }
}

// False if the slot is malformed.
bool take_slot(const StoredRecord& record, std::size_t index, RootSlots& slots) {
  try {
    ByteReader in(record.envelope.body);
    const std::uint64_t serial = in.u64();
    const std::uint32_t claim = in.u32();
    const ByteView root = in.sized();
    if (serial % 2 != index || claim == UINT32_MAX) return false;
    slots.claim = std::max(slots.claim, claim);
    slots.size = std::max(slots.size, record.bytes.size());
    if (serial > slots.serial) {
      slots.serial = serial;
      slots.root = root.empty() ? nullptr : std::make_shared<Bytes>(root.begin(), root.end());
    }
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

NodeRecords read_node_records(io::Node& node) {
  const std::optional<StoredRecord> label = read_record(node, kLabelName, RecordKind::kLabel);
  const std::array slots = {read_record(node, kRootNames[0], RecordKind::kRoot),
                            read_record(node, kRootNames[1], RecordKind::kRoot)};
  std::vector<Identity> votes;
  for (const auto& record : {label, slots[0], slots[1]}) {
    if (record) votes.push_back(record->envelope.identity);
  }
  if (votes.empty() || std::ranges::count(votes, *most_named(votes)) < 2) ask_shards(node, votes);

  NodeRecords records;
  records.identity = most_named(votes);
  records.label_sound = label && label->envelope.identity == records.identity;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const bool sound = slots[i] && slots[i]->envelope.identity == records.identity &&
                       take_slot(*slots[i], i, records.slots);
    records.unsound_slots += sound ? 0 : 1;
  }
  return records;
}

io::Write label_write(std::shared_ptr<io::Port> port, const Identity& identity,
                      io::WriteMode mode) {
  return {std::move(port), kLabelName, mode, {make_envelope(RecordKind::kLabel, identity, {})}};
}

io::Write slot_write(std::shared_ptr<io::Port> port, const Identity& identity, RootSlots& slots) {
  ByteWriter body;
  body.u64(++slots.serial);
  body.u32(slots.claim);
  body.sized(slots.root ? ByteView(*slots.root) : ByteView());
  slots.size =
      std::max<std::size_t>(slots.size, round_up(body.size() + kEnvelopeOverhead, kSlotGranule));
  return {std::move(port),
          kRootNames[slots.serial % 2],
          io::WriteMode::kInPlace,
          {make_envelope(RecordKind::kRoot, identity, body.view(), slots.size)}};
}

}  // namespace steinerfs::pool
