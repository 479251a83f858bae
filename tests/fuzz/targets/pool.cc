// A whole pool with altered bytes is read and checked, then repaired and written. The first byte
// chooses the pool and whether a node is missing, and the rest are Specimen's patches.

#include <sys/stat.h>

#include <set>

#include "fs/files/check.h"
#include "fs/pool/maintenance.h"
#include "tests/fuzz/targets/specimen.h"
#include "tests/fuzz/targets/targets.h"

namespace steinerfs::fuzz {
namespace {

constexpr std::uint8_t kLosesANode = 0x80;

const std::vector<Specimen>& specimens() {
  static const std::vector<Specimen> all = {
      {"mirror:n=2", false}, {"plane:n=4,q=2", false}, {"mirror:n=2", true}};
  return all;
}

void read_inode(files::Files& files, files::InodeId inode, std::set<files::InodeId>& seen) {
  if (!seen.insert(inode).second) return;
  succeeds([&] {
    for (const std::string& name : files.list_xattrs(inode)) files.get_xattr(inode, name);
  });
  succeeds([&] { files.read_link(inode); });
  succeeds([&] {
    files.read(inode, files.seek_data(inode, 0).value_or(0), 64 * kKiB);
    files.seek_hole(inode, 0);
  });
  std::map<std::string, files::InodeId> children;
  succeeds(
      [&] { files.list_with_attributes(inode, 0, [](const auto&, const auto*) { return true; }); });
  succeeds([&] {
    files.salvage_directory(inode, [&](const files::DirectoryEntry& entry) {
      children.emplace(entry.name, entry.inode);
    });
  });
  for (const auto& child : children) {
    succeeds([&] { files.lookup(inode, child.first); });
    read_inode(files, child.second, seen);
  }
}

// Returns whether all was well.
bool examine(const Specimen& specimen, testing::MemoryDisks& disks) {
  pool::Pool pool(specimen.paths(), open_options(disks, pool::Lock::kShared));
  pool.status();
  pool::ScrubOptions options;
  options.mend = false;
  const pool::JobReport scrubbed = pool::scrub(pool, options);
  files::Files files(pool, specimen.files_options());
  std::set<files::InodeId> seen;
  read_inode(files, files::kRootInode, seen);
  files.usage();
  return files::check(files, {.lost = scrubbed.lost, .authenticate = true}).clean();
}

void repair_and_use(const Specimen& specimen, testing::MemoryDisks& disks) {
  pool::Pool pool(specimen.paths(), open_options(disks, pool::Lock::kExclusive));
  pool::RepairOptions repair;
  repair.paths = specimen.paths();
  repair.accept_loss = true;
  pool::repair(pool, repair);
  files::Options options = specimen.files_options();
  options.salvage = true;
  files::Files files(pool, options);
  succeeds([&] { files::check(files, {.repair = true}); });
  succeeds([&] {
    const files::InodeId root = files::kRootInode;
    files.write(files.create(root, "new", {.mode = S_IFREG | 0644}).inode, 0, bytes_of("text"));
    files.rename(root, "new", root, "moved");
    files.unlink(root, "twin");
  });
  files.clean(true);
  files.close();
  pool.close();
}

bool run_pool(ByteView input) {
  if (input.empty()) return false;
  const Specimen& specimen = specimens()[input[0] % kLosesANode % specimens().size()];
  testing::MemoryDisks disks;
  specimen.install(disks, input.subspan(1));
  if (input[0] >= kLosesANode) disks.destroy(specimen.paths()[0]);

  const std::uint64_t changes = disks.changes();
  bool clean = false;
  succeeds([&] { clean = examine(specimen, disks); });
  require(disks.changes() == changes, "looking at a pool writes nothing");
  return succeeds([&] { repair_and_use(specimen, disks); }) && clean;
}

// Patches that change nothing yet: for each region of the first pool, and some of the others.
std::vector<Bytes> pool_seeds() {
  std::vector<Bytes> seeds;
  for (std::size_t i = 0; i < specimens().size(); ++i) {
    for (std::size_t region = 0; region < specimens()[i].region_count(); region += 1 + 3 * i) {
      ByteWriter patch;
      patch.u32(static_cast<std::uint32_t>(region));
      patch.u64(0);
      seeds.push_back(tagged(i + (region % 4 == 0 ? kLosesANode : 0), patch.view()));
    }
  }
  return seeds;
}

}  // namespace

Target pool_target() { return {"pool", run_pool, pool_seeds}; }

}  // namespace steinerfs::fuzz
