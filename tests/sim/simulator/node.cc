#include "tests/sim/simulator/node.h"

#include "fs/base/error.h"

namespace steinerfs::sim {
namespace {

using Call = Machine::Call;

// A disk as one node was attached to it.
struct Attachment {
  Machine& machine;
  Bay& bay;
  std::shared_ptr<Disk> disk;

  bool lies() const {
    return bay.ailment == Ailment::kStrayWrites || bay.ailment == Ailment::kBadReads;
  }
  Error failure() const {
    return system_error(bay.ailment == Ailment::kTimeouts ? ETIMEDOUT : EIO, "a simulated fault");
  }
  // A call that fails may have taken effect all the same.
  template <typename Work>
  void perform(Call call, const Work& work) const {
    const bool fails = machine.begin(bay, call) && !lies();
    if (!fails || machine.dice().one_in(2)) work();
    if (fails) throw failure();
  }
  io::DiskSpace space() const {
    return {bay.capacity, bay.capacity - std::min(bay.capacity, bay.disk ? bay.disk->used() : 0)};
  }
};

class SimulatedBlob final : public io::Blob {
 public:
  SimulatedBlob(Attachment at, std::string name)
      : at_(std::move(at)), name_(std::move(name)), file_(at_.disk->names().at(name_)) {}

  void read(std::uint64_t offset, ByteSpan into) override {
    const bool struck = at_.machine.begin(at_.bay, Call::kRead);
    if ((struck && !at_.lies()) || &file_->bytes() == at_.bay.unreadable) throw at_.failure();
    if (offset + into.size() > size()) throw Error(ENODATA, "{} is cut short", name_);
    std::copy_n(&file_->bytes()[offset], into.size(), into.data());
    if (struck) at_.machine.dice().pick(into) ^= 1;
  }

  void write(std::uint64_t offset, const Buffers& pieces) override {
    const bool struck = at_.machine.begin(at_.bay, Call::kWrite);
    const Buffer bytes = join(pieces);
    const std::uint64_t end = offset + bytes.size();
    if (end > size() && end - size() > at_.space().free) throw system_error(ENOSPC, name_);
    if (struck && at_.lies()) {
      file_->platter().resize(std::max(size(), end));
      misdirect(offset, bytes.span());
      return;
    }
    file_->write(offset, bytes.span());
    if (!struck) return;
    file_->lose_unsynced(at_.machine.dice());
    throw at_.failure();
  }

  void sync() override {
    const Call call = name_.starts_with("root-") ? Call::kRootSync : Call::kBarrier;
    if (at_.machine.begin(at_.bay, call)) {
      file_->lose_unsynced(at_.machine.dice());
      throw at_.failure();
    }
    file_->sync();
  }

  void check_exists() override {
    const Disk::Names& names = at_.disk->names();
    const auto is_this = [this](const auto& entry) { return entry.second == file_; };
    if (std::ranges::none_of(names, is_this)) throw system_error(ENOENT, name_);
  }

  std::uint64_t size() override { return file_->bytes().size(); }

 private:
  // The same offset in another blob is where the bytes look most at home.
  void misdirect(std::uint64_t offset, ByteView bytes) const {
    Dice& dice = at_.machine.dice();
    if (at_.disk->names().empty() || dice.one_in(3)) return;
    Bytes& victim = dice.pick(at_.disk->names()).second->platter();
    if (dice.one_in(3)) offset = dice.below(8) * Buffer::kAlignment;
    if (offset >= victim.size()) return;
    std::copy_n(bytes.data(), std::min(bytes.size(), victim.size() - offset), &victim[offset]);
  }

  const Attachment at_;
  const std::string name_;
  const std::shared_ptr<DiskFile> file_;
};

class SimulatedNode final : public io::Node {
 public:
  SimulatedNode(Machine& machine, std::string path)
      : path_(std::move(path)), at_{machine, machine.bay(path_), nullptr} {}

  io::NodeFacts inspect() override {
    at_.perform(Call::kRead, [] {});
    const std::shared_ptr<Disk>& disk = at_.bay.disk;
    return {.exists = disk != nullptr,
            .empty = !disk || disk->names().empty(),
            .real_path = path_,
            .device = std::hash<std::string>()(path_),
            .inode = 1,
            .mount_point = path_,
            .space = at_.space()};
  }
  void create(const io::Owner* /*owner*/) override {
    at_.perform(Call::kBarrier, [this] {
      if (!at_.bay.disk) at_.bay.disk = std::make_shared<Disk>();
    });
  }
  void attach() override {
    at_.disk = at_.bay.disk;
    require_in_place();
  }
  io::DiskSpace check_attached() override {
    at_.perform(Call::kRead, [this] { require_in_place(); });
    return at_.space();
  }
  bool try_lock(bool /*exclusive*/) override { return true; }
  void unlock() override {}

  std::shared_ptr<io::Blob> open(const std::string& name, io::OpenMode mode) override {
    at_.perform(mode == io::OpenMode::kRead ? Call::kRead : Call::kWrite, [&] {
      require_in_place();
      if (mode != io::OpenMode::kCreate && at_.disk->names().contains(name)) return;
      if (mode == io::OpenMode::kRead) throw system_error(ENOENT, name);
      at_.disk->create(name);
    });
    return std::make_shared<SimulatedBlob>(at_, name);
  }
  void rename(const std::string& from, const std::string& to) override {
    at_.perform(Call::kBarrier, [&] { at_.disk->rename(from, to); });
  }
  void sync_name(const std::string& name) override {
    at_.perform(Call::kBarrier, [&] { at_.disk->sync_folder_of(name); });
  }
  void remove(const std::string& name) override {
    at_.perform(Call::kBarrier, [&] { at_.disk->remove(name); });
  }
  std::vector<io::BlobInfo> list(const std::string& folder, bool /*with_sizes*/) override {
    at_.perform(Call::kRead, [] {});
    const std::string prefix = folder == "." ? "" : folder + "/";
    std::vector<io::BlobInfo> found;
    for (const auto& [name, file] : at_.disk->names()) {
      if (!name.starts_with(prefix)) continue;
      std::string entry = name.substr(prefix.size(), name.find('/', prefix.size()) - prefix.size());
      if (found.empty() || found.back().name != entry) {
        found.push_back({std::move(entry), file->bytes().size()});
      }
    }
    return found;
  }
  bool may_block() const override { return false; }

 private:
  void require_in_place() const {
    if (!at_.disk || at_.disk != at_.bay.disk) throw system_error(ENOENT, path_);
  }

  const std::string path_;
  Attachment at_;
};

}  // namespace

std::shared_ptr<io::Node> make_node(Machine& machine, const std::string& path) {
  return std::make_shared<SimulatedNode>(machine, path);
}

}  // namespace steinerfs::sim
