#include "tests/sim/simulator/saboteur.h"

namespace steinerfs::sim {
namespace {

constexpr std::array<std::pair<Ailment, const char*>, 6> kAilments = {{
    {Ailment::kReadErrors, "read errors"},
    {Ailment::kWriteErrors, "write errors"},
    {Ailment::kAllErrors, "errors"},
    {Ailment::kTimeouts, "timeouts"},
    {Ailment::kStrayWrites, "stray writes"},
    {Ailment::kBadReads, "bad reads"},
}};

}  // namespace

void Saboteur::reset(const std::vector<std::string>& members, std::size_t tolerance) {
  members_ = targets_ = members;
  tolerance_ = tolerance;
  fewest_members_ = members.size();
  joining_ = 0;
  suspects_.clear();
}

void Saboteur::expect_reshape(const std::vector<std::string>& added, std::size_t removed,
                              std::size_t tolerance) {
  targets_.insert(targets_.end(), added.begin(), added.end());
  tolerance_ = std::min(tolerance_, tolerance);
  fewest_members_ -= removed;
  joining_ = added.size();
}

void Saboteur::relent() {
  world_.note("lulls");
  world_.machine.cure();
  world_.machine.make_room();
  filled_ = false;
}

void Saboteur::strike() {
  Dice& dice = world_.dice;
  if (dice.one_in(16)) return fill_disks();
  if (suspects_.size() < tolerance_) suspects_.insert(dice.pick(targets_));
  if (!suspects_.empty()) harm(dice.pick(suspects_));
}

void Saboteur::fill_disks() {
  Dice& dice = world_.dice;
  world_.note("faults: full disks");
  filled_ = true;
  const std::uint64_t one_disk_in = 1 + dice.below(3);
  const std::uint64_t room = dice.below(dice.one_in(2) ? 1200 * kKiB : 200 * kKiB);
  for (const std::string& path : members_) {
    Bay& bay = world_.machine.bay(path);
    if (bay.disk && dice.one_in(one_disk_in)) bay.capacity = bay.disk->used() + room;
  }
}

void Saboteur::harm(const std::string& path) {
  Dice& dice = world_.dice;
  Machine& machine = world_.machine;
  Bay& bay = machine.bay(path);
  const std::uint64_t choice = dice.below(12);
  if (shelf_.contains(path) && (choice < 3 || !bay.disk)) {
    world_.note("faults: nodes back stale", path);
    machine.plug(path, std::move(shelf_.extract(path).mapped()));
  } else if (choice < 2 && bay.disk) {
    world_.note("faults: nodes unplugged", path);
    shelf_[path] = *machine.unplug(path);
  } else if (choice < 4) {
    world_.note("faults: nodes destroyed", path);
    if (bay.disk && dice.one_in(2)) shelf_[path] = bay.disk->copy();
    machine.destroy(path);
    if (dice.one_in(2)) machine.plug(path, {});
  } else if (choice < 8 && bay.disk) {
    if (dice.one_in(3)) shelf_[path] = bay.disk->copy();
    for (std::uint64_t count = dice.magnitude(4); count > 0; --count) damage(path, *bay.disk);
  } else {
    const auto& [ailment, name] = dice.pick(kAilments);
    bay.ailment = ailment;
    bay.one_call_in = dice.magnitude(6);
    world_.note(fmt::format("faults: disks with {}", name),
                fmt::format("{}, one call in {}", path, bay.one_call_in));
  }
}

void Saboteur::damage(const std::string& path, Disk& disk) {
  Dice& dice = world_.dice;
  if (disk.names().empty()) return;
  const auto [name, file] = dice.pick(disk.names());
  const std::string where = path + "/" + name;
  Bytes& bytes = file->platter();
  const std::uint64_t choice = dice.below(8);
  if (choice == 0 || bytes.empty()) {
    world_.note("faults: blobs deleted", where);
    disk.remove(name);
  } else if (choice == 1) {
    world_.note("faults: blobs cut short", where);
    bytes.resize(dice.below(bytes.size()));
  } else if (choice == 2) {
    const auto& [other_name, other] = dice.pick(disk.names());
    world_.note("faults: blobs swapped", fmt::format("{} and {}", where, other_name));
    bytes.swap(other->platter());
  } else {
    world_.note("faults: bits flipped", where);
    dice.pick(bytes) ^= 0x10;
  }
}

}  // namespace steinerfs::sim
