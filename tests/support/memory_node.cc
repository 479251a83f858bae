#include "tests/support/memory_node.h"

#include "fs/base/error.h"

namespace steinerfs::testing {

class MemoryDisks::DiskBlob final : public io::Blob {
 public:
  DiskBlob(MemoryDisks& disks, std::string path, std::shared_ptr<Directory> directory,
           std::shared_ptr<Bytes> bytes)
      : disks_(disks),
        path_(std::move(path)),
        directory_(std::move(directory)),
        bytes_(std::move(bytes)) {}

  void read(std::uint64_t offset, ByteSpan into) override {
    const std::lock_guard lock(disks_.mutex_);
    if (offset + into.size() > bytes_->size()) throw Error(ENODATA, "cut short");
    std::copy_n(bytes_->data() + offset, into.size(), into.data());
  }
  void write(std::uint64_t offset, const Buffers& pieces) override {
    const std::lock_guard lock(disks_.mutex_);
    const std::uint64_t end = offset + total_size(pieces);
    if (end > bytes_->size() + disks_.space(path_).free) throw Error(ENOSPC, "disk full");
    if (end > bytes_->size()) bytes_->resize(end);
    std::uint8_t* to = bytes_->data() + offset;
    for (const Buffer& piece : pieces) to = std::ranges::copy(piece.span(), to).out;
    ++disks_.changes_;
  }
  void sync() override {}
  void check_exists() override {
    const std::lock_guard lock(disks_.mutex_);
    if (std::ranges::none_of(directory_->blobs,
                             [&](auto& blob) { return blob.second == bytes_; })) {
      throw Error(ENOENT, "deleted");
    }
  }
  std::uint64_t size() override {
    const std::lock_guard lock(disks_.mutex_);
    return bytes_->size();
  }

 private:
  MemoryDisks& disks_;
  const std::string path_;
  const std::shared_ptr<Directory> directory_;
  const std::shared_ptr<Bytes> bytes_;
};

class MemoryDisks::DiskNode final : public io::Node {
 public:
  DiskNode(MemoryDisks& disks, std::string path) : disks_(disks), path_(std::move(path)) {}

  io::NodeFacts inspect() override {
    const std::lock_guard lock(disks_.mutex_);
    io::NodeFacts facts;
    facts.real_path = facts.mount_point = path_;
    facts.device = std::hash<std::string>()(path_);
    facts.space = disks_.space(path_);
    if (const auto found = disks_.directories_.find(path_); found != disks_.directories_.end()) {
      facts.exists = true;
      facts.empty = found->second->blobs.empty();
      facts.inode = found->second->inode;
    }
    return facts;
  }
  void create(const io::Owner* /*owner*/) override {
    const std::lock_guard lock(disks_.mutex_);
    disks_.directories_.emplace(path_, disks_.new_directory());
  }
  void attach() override {
    const std::lock_guard lock(disks_.mutex_);
    directory_ = present();
  }
  io::DiskSpace check_attached() override {
    const std::lock_guard lock(disks_.mutex_);
    check();
    return disks_.space(path_);
  }
  bool try_lock(bool /*exclusive*/) override { return true; }
  void unlock() override {}

  std::shared_ptr<io::Blob> open(const std::string& name, io::OpenMode mode) override {
    const std::lock_guard lock(disks_.mutex_);
    check();
    if (mode == io::OpenMode::kRead && !directory_->blobs.contains(name)) {
      throw system_error(ENOENT, name);
    }
    std::shared_ptr<Bytes>& bytes = directory_->blobs[name];
    if (!bytes || mode == io::OpenMode::kCreate) bytes = std::make_shared<Bytes>();
    return std::make_shared<DiskBlob>(disks_, path_, directory_, bytes);
  }
  void rename(const std::string& from, const std::string& to) override {
    const std::lock_guard lock(disks_.mutex_);
    const auto moved = directory_->blobs.extract(from);
    if (!moved) throw system_error(ENOENT, from);
    directory_->blobs[to] = moved.mapped();
    ++disks_.changes_;
  }
  void sync_name(const std::string& /*name*/) override {}
  void remove(const std::string& name) override {
    const std::lock_guard lock(disks_.mutex_);
    disks_.changes_ += directory_->blobs.erase(name);
  }
  std::vector<io::BlobInfo> list(const std::string& folder, bool /*with_sizes*/) override {
    const std::lock_guard lock(disks_.mutex_);
    check();
    const std::string prefix = folder == "." ? "" : folder + "/";
    std::vector<io::BlobInfo> found;
    for (const auto& [name, bytes] : directory_->blobs) {
      if (!name.starts_with(prefix)) continue;
      const std::string entry =
          name.substr(prefix.size(), name.find('/', prefix.size()) - prefix.size());
      if (found.empty() || found.back().name != entry) found.push_back({entry, bytes->size()});
    }
    return found;
  }
  bool may_block() const override { return false; }

 private:
  std::shared_ptr<Directory> present() const {
    const auto found = disks_.directories_.find(path_);
    if (found == disks_.directories_.end()) throw system_error(ENOENT, path_);
    return found->second;
  }
  void check() const {
    if (present() != directory_) throw system_error(ENOENT, path_);
  }

  MemoryDisks& disks_;
  const std::string path_;
  std::shared_ptr<Directory> directory_;
};

std::uint64_t MemoryDisks::Directory::used() const {
  std::uint64_t total = 0;
  for (const auto& blob : blobs) total += blob.second->size();
  return total;
}

std::vector<std::string> MemoryDisks::paths(std::size_t count) {
  std::vector<std::string> paths(count);
  for (std::size_t i = 0; i < count; ++i) paths[i] = "/d" + std::to_string(i);
  return paths;
}

io::NodeFactory MemoryDisks::factory() {
  return [this](const std::string& path) { return std::make_shared<DiskNode>(*this, path); };
}

std::shared_ptr<MemoryDisks::Directory> MemoryDisks::new_directory() {
  return std::make_shared<Directory>(Directory{next_inode_++, {}});
}

io::DiskSpace MemoryDisks::space(const std::string& path) {
  const std::uint64_t capacity = capacities_.contains(path) ? capacities_[path] : capacity_;
  const std::uint64_t used = directories_.contains(path) ? directories_[path]->used() : 0;
  return {capacity, capacity - std::min(capacity, used)};
}

void MemoryDisks::set_capacity(const std::string& path, std::uint64_t capacity) {
  const std::lock_guard lock(mutex_);
  capacities_[path] = capacity;
}

void MemoryDisks::destroy(const std::string& path) {
  const std::lock_guard lock(mutex_);
  if (const auto gone = directories_.extract(path)) gone.mapped()->blobs.clear();
}

void MemoryDisks::move(const std::string& from, const std::string& to) {
  const std::lock_guard lock(mutex_);
  directories_[to] = directories_.at(from);
  directories_.erase(from);
}

void MemoryDisks::copy(const std::string& from, const std::string& to) {
  const std::lock_guard lock(mutex_);
  const std::shared_ptr<Directory> copy = new_directory();
  for (const auto& [name, bytes] : directories_.at(from)->blobs) {
    copy->blobs[name] = std::make_shared<Bytes>(*bytes);
  }
  directories_[to] = copy;
}

std::vector<std::string> MemoryDisks::blob_names(const std::string& path) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (const auto& blob : directories_.at(path)->blobs) names.push_back(blob.first);
  return names;
}

Bytes MemoryDisks::blob(const std::string& path, const std::string& name) {
  const std::lock_guard lock(mutex_);
  return *directories_.at(path)->blobs.at(name);
}

void MemoryDisks::set_blob(const std::string& path, const std::string& name, Bytes bytes) {
  const std::lock_guard lock(mutex_);
  std::shared_ptr<Bytes>& blob = directories_.at(path)->blobs[name];
  if (!blob) blob = std::make_shared<Bytes>();
  *blob = std::move(bytes);
}

void MemoryDisks::remove_blob(const std::string& path, const std::string& name) {
  const std::lock_guard lock(mutex_);
  directories_.at(path)->blobs.erase(name);
}

std::uint64_t MemoryDisks::bytes_used(const std::string& path) {
  const std::lock_guard lock(mutex_);
  return directories_.at(path)->used();
}

std::uint64_t MemoryDisks::changes() {
  const std::lock_guard lock(mutex_);
  return changes_;
}

}  // namespace steinerfs::testing
