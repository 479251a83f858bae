#pragma once

#include <optional>

#include "fs/io/node.h"
#include "tests/sim/simulator/disk.h"

namespace steinerfs::sim {

// How a disk misbehaves, in one call out of `Bay::one_call_in`.
enum class Ailment {
  kNone,
  kReadErrors,
  kWriteErrors,  // a failed sync loses the bytes that it was to save
  kAllErrors,
  kTimeouts,     // before or after the call takes effect
  kStrayWrites,  // reported done, but dropped or put in another place
  kBadReads,     // a bit flips on its way from the disk
};

// A path at which a disk may be.
struct Bay {
  std::shared_ptr<Disk> disk;  // null while the path is absent
  std::uint64_t capacity = 0;
  Ailment ailment = Ailment::kNone;
  std::uint64_t one_call_in = 1;
  const Bytes* unreadable = nullptr;  // the blob, if any, that lies on bad sectors
  bool stopped = false;
};

// Disks behind the node interface, and their power. One thread only; must outlive its pools.
//
// A real pool writes to its nodes side by side, and here they take turns. So when the machine is
// stopped, each disk still takes the write that it would have had in flight, but no sync.
class Machine {
 public:
  static constexpr std::uint64_t kCapacity = 16 * kMiB;

  explicit Machine(Dice& dice) : dice_(dice) {}

  io::NodeFactory factory();
  Dice& dice() { return dice_; }
  Bay& bay(const std::string& path);

  // As `rm -rf`: open blobs go on taking writes.
  void destroy(const std::string& path);
  // Takes the disk out while it runs. Nothing for an absent one.
  std::optional<Disk> unplug(const std::string& path);
  // In place of whatever is there.
  void plug(const std::string& path, Disk disk);
  // Makes every disk well, or as large as it was at first.
  void cure();
  void make_room();

  // The process stops at its `count`th change from now, or at the `count`th sync of a root slot.
  void stop_at_change(std::uint64_t count) { changes_left_ = count; }
  void stop_at_root_sync(std::uint64_t count) { root_syncs_left_ = count; }
  void stop();
  bool stopped() const { return stopped_; }
  // After a kill, unsynced bytes are still there, and still unsynced.
  void restart_process();
  void restart_after_power_cut();

  // Writes, syncs, creations, renames and removals so far.
  std::uint64_t changes() const { return changes_; }
  std::uint64_t calls_failed() const { return calls_failed_; }

  // For the nodes: each call begins here. Throws where the machine has stopped, and returns
  // whether the disk's ailment strikes.
  enum class Call { kRead, kWrite, kBarrier, kRootSync };
  bool begin(Bay& bay, Call call);

 private:
  Dice& dice_;
  std::map<std::string, Bay> bays_;
  std::uint64_t changes_left_ = 0;
  std::uint64_t root_syncs_left_ = 0;
  bool stopped_ = false;
  std::uint64_t changes_ = 0;
  std::uint64_t calls_failed_ = 0;
};

}  // namespace steinerfs::sim
