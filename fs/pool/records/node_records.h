#pragma once

// The blobs at the top of a node: its label, and two slots that take the root record in turn so
// that a torn write leaves the one before.

#include <memory>

#include "fs/io/transfers.h"
#include "fs/pool/records/envelope.h"

namespace steinerfs::pool {

inline constexpr const char* kLabelName = "label";
inline constexpr const char* kJournalName = "journal";
inline constexpr const char* kShardsFolder = "shards";
inline constexpr std::array<const char*, 2> kRootNames = {"root-0", "root-1"};

// What a writer must know of a node's slots.
struct RootSlots {
  std::uint64_t serial = 0;           // of the last write, which went to slot serial % 2
  std::uint32_t claim = 0;            // the highest epoch that a writer has claimed here
  std::size_t size = 0;               // of the larger blob
  std::shared_ptr<const Bytes> root;  // null on a node that never got one
};

struct NodeRecords {
  // From the label and the roots or, failing those, the shards.
  std::optional<Identity> identity;
  bool label_sound = false;
  std::size_t unsound_slots = 0;
  RootSlots slots;
};

// Blocks. Throws Error(ENOTSUP) for another format version, and EACCES.
NodeRecords read_node_records(io::Node& node);

io::Write label_write(std::shared_ptr<io::Port> port, const Identity& identity, io::WriteMode mode);
// Advances `slots` to what they are once the write is done.
io::Write slot_write(std::shared_ptr<io::Port> port, const Identity& identity, RootSlots& slots);

}  // namespace steinerfs::pool
