#include "tests/sim/simulator/machine.h"

#include "fs/base/error.h"
#include "tests/sim/simulator/node.h"

namespace steinerfs::sim {
namespace {

bool affects(Ailment ailment, Machine::Call call) {
  switch (ailment) {
    case Ailment::kNone:
      return false;
    case Ailment::kReadErrors:
    case Ailment::kBadReads:
      return call == Machine::Call::kRead;
    case Ailment::kWriteErrors:
      return call != Machine::Call::kRead;
    case Ailment::kStrayWrites:
      return call == Machine::Call::kWrite;
    case Ailment::kAllErrors:
    case Ailment::kTimeouts:
      break;
  }
  return true;
}

bool runs_out(std::uint64_t& countdown) {
  if (countdown == 0) return false;
  return --countdown == 0;
}

}  // namespace

io::NodeFactory Machine::factory() {
  return [this](const std::string& path) { return make_node(*this, path); };
}

Bay& Machine::bay(const std::string& path) {
  return bays_.try_emplace(path, Bay{.capacity = kCapacity}).first->second;
}

void Machine::destroy(const std::string& path) {
  if (const std::shared_ptr<Disk> gone = std::exchange(bay(path).disk, nullptr)) *gone = {};
}

std::optional<Disk> Machine::unplug(const std::string& path) {
  const std::shared_ptr<Disk> disk = bay(path).disk;
  if (!disk) return std::nullopt;
  disk->lose_power(dice_);
  Disk taken = disk->copy();
  destroy(path);
  return taken;
}

void Machine::plug(const std::string& path, Disk disk) {
  destroy(path);
  bay(path).disk = std::make_shared<Disk>(std::move(disk));
}

void Machine::cure() {
  for (auto& [path, each] : bays_) each.ailment = Ailment::kNone;
}

void Machine::make_room() {
  for (auto& [path, each] : bays_) each.capacity = kCapacity;
}

void Machine::stop() {
  stopped_ = true;
  for (auto& [path, each] : bays_) each.stopped = true;
}

void Machine::restart_process() {
  stopped_ = false;
  changes_left_ = root_syncs_left_ = 0;
  for (auto& [path, each] : bays_) each.stopped = false;
}

void Machine::restart_after_power_cut() {
  for (auto& [path, each] : bays_) {
    if (each.disk) each.disk->lose_power(dice_);
  }
  restart_process();
}

bool Machine::begin(Bay& bay, Call call) {
  if (call != Call::kRead) {
    ++changes_;
    if (runs_out(changes_left_) || (call == Call::kRootSync && runs_out(root_syncs_left_))) {
      stopped_ = true;
    }
  }
  if (stopped_ && (call == Call::kBarrier || call == Call::kRootSync)) bay.stopped = true;
  if (bay.stopped) throw Error(EIO, "the machine has stopped");
  const bool strikes = affects(bay.ailment, call) && dice_.one_in(bay.one_call_in);
  calls_failed_ += strikes ? 1 : 0;
  return strikes;
}

}  // namespace steinerfs::sim
