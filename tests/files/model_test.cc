// Random operations against a model, with remounts, power cuts and cleaning in between.

#include <fcntl.h>

#include <cstdio>
#include <map>
#include <random>
#include <set>

#include "fs/base/checksum.h"
#include "tests/files/rig.h"

namespace steinerfs::files {
namespace {

struct ModelFile {
  bool is_directory = false;
  std::shared_ptr<const Bytes> bytes = std::make_shared<Bytes>();
  std::map<std::string, InodeId> entries;
  std::map<std::string, std::uint64_t> xattr_sums;

  bool operator==(const ModelFile& other) const {
    return is_directory == other.is_directory && *bytes == *other.bytes &&
           entries == other.entries && xattr_sums == other.xattr_sums;
  }
};
using ModelTree = std::map<InodeId, ModelFile>;

class ModelRun {
 public:
  ModelRun(Rig& rig, std::uint64_t seed) : rig_(rig), random_(seed) {
    model_[kRootInode].is_directory = true;
    since_sync_ = {model_};
  }

  void step() {
    const std::uint64_t choice = below(1000);
    if (choice < 400) {
      change_names();
    } else if (choice < 900) {
      change_file();
    } else if (choice < 970) {
      rig_->sync();
      since_sync_.clear();
    } else if (choice < 975) {
      rig_->commit();
      since_sync_.clear();
    } else if (choice < 985) {
      rig_->clean(choice % 2 == 0);
    } else if (choice < 990) {
      rig_.remount();
      since_sync_.clear();
      ASSERT_TRUE(observe() == model_);
    } else {
      crash();
    }
    since_sync_.push_back(model_);
  }

  void finish() {
    ASSERT_TRUE(observe() == model_);
    ASSERT_EQ(rig_.problems(), "");
  }

 private:
  std::uint64_t below(std::uint64_t limit) { return random_() % limit; }
  std::string any_name() {
    return std::string(1 + below(2) * 200, static_cast<char>('a' + below(5)));
  }
  // Often on or beside the edge of a block.
  std::uint64_t any_size(std::uint64_t limit) {
    return below(2) == 0 ? below(limit) : below(limit / kBlockSize) * kBlockSize + below(3) / 2;
  }

  std::optional<InodeId> any_inode(bool is_directory) {
    std::vector<InodeId> fitting;
    for (const auto& [id, file] : model_) {
      if (file.is_directory == is_directory) fitting.push_back(id);
    }
    if (fitting.empty()) return std::nullopt;
    return fitting[below(fitting.size())];
  }

  void collect(InodeId id, std::set<InodeId>& found) {
    found.insert(id);
    for (const auto& [name, child] : model_[id].entries) collect(child, found);
  }

  bool holds(InodeId ancestor, InodeId id) {
    std::set<InodeId> found;
    collect(ancestor, found);
    return found.contains(id);
  }

  void change_names() {
    const InodeId directory = *any_inode(true);
    auto& entries = model_[directory].entries;
    const std::string name = any_name();
    const std::optional<InodeId> file = any_inode(false);
    if (!entries.contains(name)) {
      if (model_.size() > 60) return;
      if (file && below(5) == 0) {
        entries[name] = rig_->link(*file, directory, name).inode;
        return;
      }
      const bool is_directory = below(12) == 0;
      const InodeId id = rig_.make(name, is_directory ? S_IFDIR : S_IFREG, directory);
      EXPECT_TRUE(ever_used_.insert(id).second);
      entries[name] = id;
      model_[id].is_directory = is_directory;
    } else if (below(2) == 0) {
      rename(directory, name);
    } else if (const ModelFile& old = model_[entries[name]]; !old.entries.empty()) {
      EXPECT_ERRNO(rig_->remove_directory(directory, name), ENOTEMPTY);
    } else {
      old.is_directory ? rig_->remove_directory(directory, name) : rig_->unlink(directory, name);
      entries.erase(name);
    }
    std::set<InodeId> named;
    collect(kRootInode, named);
    std::erase_if(model_, [&](const auto& entry) { return !named.contains(entry.first); });
  }

  void rename(InodeId from, const std::string& from_name) {
    const InodeId to = *any_inode(true);
    const std::string to_name = any_name();
    const InodeId source = model_[from].entries[from_name];
    auto& entries = model_[to].entries;
    const InodeId target = entries.contains(to_name) ? entries[to_name] : InodeId{};
    const bool exchange = target != InodeId{} && below(3) == 0;
    int expected = 0;
    if (source == target) {
      expected = 0;
    } else if (holds(source, to) || (exchange && holds(target, from))) {
      expected = EINVAL;
    } else if (target != InodeId{} && !exchange) {
      if (!model_[target].entries.empty()) expected = ENOTEMPTY;
      if (model_[source].is_directory != model_[target].is_directory) {
        expected = model_[source].is_directory ? ENOTDIR : EISDIR;
      }
    }
    EXPECT_ERRNO(rig_->rename(from, from_name, to, to_name, exchange ? RENAME_EXCHANGE : 0),
                 expected);
    if (expected != 0 || source == target) return;
    model_[from].entries.erase(from_name);
    entries[to_name] = source;
    if (exchange) model_[from].entries[from_name] = target;
  }

  void change_file() {
    const std::optional<InodeId> id = any_inode(false);
    if (!id) return;
    Bytes bytes = *model_[*id].bytes;
    const std::uint64_t offset = below(4) == 0 ? bytes.size() : any_size(200 * kKiB);
    const std::uint64_t size = 1 + any_size(below(5) == 0 ? 300 * kKiB : 12 * kKiB);
    const auto paste = [&](const Bytes& part) {
      bytes.resize(std::max<std::size_t>(bytes.size(), offset + part.size()));
      std::ranges::copy(part, bytes.data() + offset);
    };
    const auto part_of = [&](const Bytes& whole, std::uint64_t from) {
      return Bytes(whole.data() + std::min<std::size_t>(from, whole.size()),
                   whole.data() + std::min<std::size_t>(from + size, whole.size()));
    };
    const std::uint64_t choice = below(20);
    if (choice < 10) {
      const Bytes fresh = noise(size, random_());
      rig_->write(*id, offset, fresh);
      paste(fresh);
    } else if (choice < 12) {
      rig_->set_attributes(*id, {.size = offset / 2});
      bytes.resize(offset / 2);
    } else if (choice < 14) {
      rig_->allocate(*id, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, size);
      if (offset < bytes.size()) paste(Bytes(part_of(bytes, offset).size()));
    } else if (choice < 15) {
      rig_->allocate(*id, FALLOC_FL_ZERO_RANGE, offset, size);
      paste(Bytes(size));
    } else if (const InodeId source = *any_inode(false); choice < 16 && source != *id) {
      const std::uint64_t from = any_size(100 * kKiB);
      const Bytes copied = part_of(*model_[source].bytes, from);
      // A copy takes several steps, and the model knows only whole operations.
      EXPECT_EQ(rig_->copy_range(source, from, *id, offset, size), copied.size());
      rig_->sync();
      since_sync_.clear();
      if (!copied.empty()) paste(copied);
    } else if (choice < 18) {
      change_xattr(*id, std::min(size, kMaxXattrSize));
    } else {
      EXPECT_TRUE(
          std::ranges::equal(join(rig_->read(*id, offset, size)).span(), part_of(bytes, offset)));
    }
    model_[*id].bytes = std::make_shared<Bytes>(std::move(bytes));
  }

  void change_xattr(InodeId id, std::size_t size) {
    const std::string name = "user." + any_name();
    if (model_[id].xattr_sums.erase(name) == 1 && below(2) == 0)
      return rig_->remove_xattr(id, name);
    const Bytes value = noise(size - 1, random_());
    rig_->set_xattr(id, name, value);
    model_[id].xattr_sums[name] = checksum(value, 0);
  }

  void crash() {
    rig_.cut_power();
    const std::uint64_t changes = rig_.disks.changes();
    rig_.open(false);
    model_ = observe();
    ASSERT_TRUE(std::ranges::find(since_sync_, model_) != since_sync_.end());
    ASSERT_EQ(rig_.problems(), "");
    rig_.close();
    ASSERT_EQ(rig_.disks.changes(), changes);
    rig_.open();
    ASSERT_TRUE(observe() == model_);
    since_sync_.clear();
  }

  ModelTree observe() {
    ModelTree tree;
    observe(kRootInode, tree);
    return tree;
  }

  void observe(InodeId id, ModelTree& tree) {
    ModelFile& file = tree[id];
    file.is_directory = S_ISDIR(rig_->attributes(id).mode);
    for (const std::string& name : rig_->list_xattrs(id)) {
      file.xattr_sums[name] = checksum(rig_->get_xattr(id, name).value(), 0);
    }
    if (!file.is_directory) {
      file.bytes = std::make_shared<Bytes>(rig_.contents(id));
      return;
    }
    for (const std::string& name : rig_.names(id))
      observe(file.entries[name] = rig_.find(name, id), tree);
  }

  Rig& rig_;
  std::mt19937_64 random_;
  ModelTree model_;
  std::vector<ModelTree> since_sync_;  // the states that a power cut may leave
  std::set<InodeId> ever_used_;
};

using Model = PlainAndEncrypted;
INSTANTIATE_TEST_SUITE_P(, Model, ::testing::Bool());

// --gtest_repeat=N --gtest_shuffle tries other seeds.
TEST_P(Model, RandomOperationsAgree) {
  const int seed = GTEST_FLAG_GET(shuffle) ? ::testing::UnitTest::GetInstance()->random_seed() : 0;
  ModelRun run(rig, 2 * seed + (GetParam() ? 1 : 0));
  for (int step = 0; step < 2500; ++step) {
    run.step();
    ASSERT_FALSE(HasFailure()) << "seed " << seed << ", step " << step;
  }
  run.finish();
}

}  // namespace
}  // namespace steinerfs::files
