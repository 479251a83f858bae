#include "tests/sim/simulator/disk.h"

#include "fs/base/error.h"

namespace steinerfs::sim {
namespace {

constexpr std::size_t kSectorSize = 512;

std::string_view folder_of(std::string_view name) { return name.substr(0, name.rfind('/') + 1); }

}  // namespace

void DiskFile::write(std::uint64_t offset, ByteView bytes) {
  const std::uint64_t end = offset + bytes.size();
  const auto within = [this](std::uint64_t at) {
    return bytes_.data() + std::min<std::uint64_t>(at, bytes_.size());
  };
  unsynced_.push_back({offset, bytes.size(), Bytes(within(offset), within(end))});
  if (end > bytes_.size()) bytes_.resize(end);
  std::ranges::copy(bytes, bytes_.data() + offset);
}

void DiskFile::sync() {
  unsynced_.clear();
  synced_size_ = bytes_.size();
}

void DiskFile::lose_unsynced(Dice& dice) {
  std::vector<std::size_t> sizes = {synced_size_};
  for (const Overwritten& write : unsynced_) {
    sizes.push_back(std::max<std::size_t>(sizes.back(), write.offset + write.size));
  }
  for (; !unsynced_.empty(); unsynced_.pop_back()) {
    Overwritten& write = unsynced_.back();
    write.old.resize(write.size);
    bytes_.resize(std::max(bytes_.size(), sizes.back()));
    const std::uint64_t halves_lost = dice.below(3);
    for (std::size_t at = 0; at < write.size; at += kSectorSize) {
      if (dice.below(2) >= halves_lost) continue;
      std::copy_n(&write.old[at], kSectorSize, &bytes_[write.offset + at]);
    }
  }
  if (sizes.size() > 1) bytes_.resize(dice.one_in(2) ? sizes.back() : dice.pick(sizes));
  sync();
}

std::uint64_t Disk::used() const {
  std::uint64_t total = 0;
  for (const auto& [name, file] : names_) total += file->bytes().size();
  return total;
}

void Disk::NameChange::apply(Names& names) const {
  names.erase(removed);
  if (file) names[added] = file;
}

void Disk::change(NameChange change) {
  change.apply(names_);
  unsynced_.push_back(std::move(change));
}

std::shared_ptr<DiskFile> Disk::create(const std::string& name) {
  auto file = std::make_shared<DiskFile>();
  change({name, name, file});
  return file;
}

void Disk::rename(const std::string& from, const std::string& to) {
  if (!names_.contains(from)) throw system_error(ENOENT, from);
  change({from, to, names_.at(from)});
}

void Disk::remove(const std::string& name) {
  if (names_.contains(name)) change({name, {}, nullptr});
}

void Disk::sync_folder_of(const std::string& name) {
  const auto is_inside = [&](const NameChange& change) {
    return folder_of(change.removed) == folder_of(name);
  };
  for (const NameChange& change : unsynced_) {
    if (is_inside(change)) change.apply(durable_names_);
  }
  std::erase_if(unsynced_, is_inside);
}

void Disk::lose_power(Dice& dice) {
  for (const NameChange& change : std::exchange(unsynced_, {})) {
    if (dice.one_in(2)) change.apply(durable_names_);
  }
  names_ = durable_names_;
  for (const auto& [name, file] : names_) file->lose_unsynced(dice);
}

Disk Disk::copy() const {
  Disk twin;
  for (const auto& [name, file] : names_) {
    (twin.names_[name] = std::make_shared<DiskFile>(*file))->sync();
  }
  twin.durable_names_ = twin.names_;
  return twin;
}

}  // namespace steinerfs::sim
