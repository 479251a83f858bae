// Overlaps of faults that are too narrow to leave to chance, and faults past the tolerance.

#include <gmock/gmock.h>
#include <sys/stat.h>

#include "fs/crypt/key.h"
#include "fs/files/check.h"
#include "fs/pool/maintenance.h"
#include "tests/sim/simulator/simulation.h"

namespace steinerfs::sim {
namespace {

using files::kRootInode;
using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr const char* kNineNodes = "steiner:n=9,r=3";

// A pool that is driven by hand, with its history kept in step.
struct Rig : World {
  Rig(const char* spec, std::uint64_t seed = 0, bool encrypted = false) : World(seed) {
    format(spec, code_of(spec)->node_count(), encrypted);
  }

  void mount() {
    pool = open_pool(pool::Lock::kExclusive);
    pool->begin_writing();
    files = open_files(*pool);
    history.settle_on(read_image(*files));
  }
  void put(const std::string& name, std::size_t size) {
    Image image = history.now();
    Entry& entry = image["/" + name] = {S_IFREG | 0644, dice.next()};
    history.add(image);
    entry.contents = std::make_shared<Bytes>(dice.bytes(size));
    history.add(image);
    files->write(files->create(kRootInode, name, {.mode = entry.mode}).inode, 0, *entry.contents);
  }
  void remove(const std::string& name) {
    Image image = history.now();
    image.erase("/" + name);
    history.add(image);
    files->unlink(kRootInode, name);
  }
  void commit() {
    files->commit();
    if (!machine.stopped()) history.make_durable();
  }
  void unmount() {
    files->close();
    pool->close();
    history.make_durable();
    kill();
  }
  void kill() {
    files.reset();
    pool.reset();
    machine.restart_process();
  }
  void cut_power() {
    kill();
    machine.restart_after_power_cut();
  }
  // Returns whether the machine stopped during `work`, which may then fail as it likes.
  bool stops_during(const std::function<void()>& work) {
    try {
      work();
    } catch (const Error&) {
      if (!machine.stopped()) throw;
    }
    return machine.stopped();
  }

  pool::JobReport repair(bool present_only = false) {
    pool::RepairOptions options;
    options.paths = paths;
    options.present_only = present_only;
    return pool::repair(*pool, options);
  }
  void heal_and_prove() {
    mount();
    repair();
    pool::scrub(*pool, {});
    unmount();
    prove_redundancy(*this, paths);
  }

  Disk& disk(std::size_t node) { return *machine.bay(paths[node]).disk; }
  void take_out(std::size_t node) { shelf[node] = *machine.unplug(paths[node]); }
  void put_back(std::size_t node) { machine.plug(paths[node], shelf.at(node).copy()); }
  // That of the oldest segment that was filled.
  Bytes& first_full_shard(std::size_t node) {
    for (const auto& [name, file] : disk(node).names()) {
      if (name.starts_with("shards/") && file->bytes().size() >= 20 * kKiB) return file->platter();
    }
    throw Violation("no full shard");
  }

  std::unique_ptr<pool::Pool> pool;
  std::unique_ptr<files::Files> files;
  std::map<std::size_t, Disk> shelf;
};

void ruin_blocks(Bytes& shard) {
  for (std::size_t at = 4096; at < shard.size(); at += 4096) shard[at] ^= 1;
}

// Leaves the commit that replaces "old" with "new" on the first `reached` nodes only.
void cut_commit_short(Rig& rig, std::size_t reached) {
  rig.mount();
  rig.put("old", 30'000);
  rig.commit();
  std::vector<std::map<std::string, Bytes>> slots(rig.paths.size());
  for (std::size_t node = reached; node < slots.size(); ++node) {
    for (const char* name : {"root-0", "root-1"}) {
      slots[node][name] = rig.disk(node).names().at(name)->bytes();
    }
  }
  rig.remove("old");
  rig.put("new", 30'000);
  rig.machine.stop_at_root_sync(reached + 1);
  rig.stops_during([&] { rig.files->commit(); });
  rig.cut_power();
  for (std::size_t node = reached; node < slots.size(); ++node) {
    for (const auto& [name, bytes] : slots[node])
      rig.disk(node).names().at(name)->platter() = bytes;
  }
}

TEST(Scenario, ACommitOnSomeNodesIsAllOrNothingAndNeverComesBack) {
  constexpr std::size_t kNodes = 5;
  for (std::size_t reached = 0; reached <= kNodes; ++reached) {
    for (unsigned away = 0; away < 1U << kNodes; ++away) {
      if (std::popcount(away) > 2) continue;
      SCOPED_TRACE(fmt::format("on {} nodes, with {:05b} away", reached, away));
      Rig rig("rs:n=5,k=3");
      cut_commit_short(rig, reached);
      for (std::size_t node = 0; node < kNodes; ++node) {
        if ((away >> node & 1) != 0) rig.take_out(node);
      }
      const bool in_view = (~away & ((1U << reached) - 1)) != 0;
      rig.mount();
      EXPECT_EQ(rig.history.now().contains("/new"), in_view);
      EXPECT_EQ(rig.history.now().contains("/old"), !in_view);
      rig.cut_power();
      for (const auto& [node, disk] : rig.shelf) rig.put_back(node);
      rig.look();
      rig.heal_and_prove();
    }
  }
}

// The killed process's root is visible and not durable, so the other slot is all that is safe.
TEST(Scenario, AKillInACommitAndACutInTheNextMountKeepARoot) {
  for (std::uint64_t sync = 1; sync <= 6; ++sync) {
    SCOPED_TRACE(sync);
    Rig rig("mirror:n=2");
    rig.mount();
    rig.put("a", 1000);
    rig.commit();
    rig.put("b", 1000);
    rig.machine.stop_at_root_sync(1);
    ASSERT_TRUE(rig.stops_during([&] { rig.commit(); }));
    rig.kill();
    rig.machine.stop_at_root_sync(sync);
    ASSERT_TRUE(rig.stops_during([&] { rig.mount(); }));
    for (const std::size_t node : {0U, 1U}) {
      for (const auto& [name, file] : rig.disk(node).names()) {
        if (file->has_unsynced()) std::ranges::fill(file->platter(), 0);
        file->sync();
      }
    }
    rig.cut_power();
    rig.machine.destroy(rig.paths[1]);
    EXPECT_TRUE(rig.look().contains("/a"));
  }
}

TEST(Scenario, HalvesThatWereEachWrittenAreRefusedTogether) {
  Rig rig("rs:n=4,k=2");
  const auto write_half = [&](std::size_t first, const std::string& name) {
    for (std::size_t node = 0; node < 4; ++node) rig.machine.destroy(rig.paths[node]);
    for (const std::size_t node : {first, first + 1}) rig.put_back(node);
    rig.history = {};
    rig.pool = rig.open_pool(pool::Lock::kExclusive);
    EXPECT_THROW(rig.pool->begin_writing(), Error);
    rig.repair();
    rig.mount();
    rig.put(name, 1000);
    rig.unmount();
    for (const std::size_t node : {first, first + 1}) rig.take_out(node);
  };
  for (std::size_t node = 0; node < 4; ++node) rig.take_out(node);
  write_half(0, "left");
  write_half(2, "right");
  for (std::size_t node = 0; node < 4; ++node) rig.put_back(node);

  const std::uint64_t changes = rig.machine.changes();
  try {
    rig.open_pool(pool::Lock::kExclusive);
    FAIL() << "the fork was not noticed";
  } catch (const Error& error) {
    EXPECT_THAT(error.what(), AllOf(HasSubstr("forked"), HasSubstr("/d0 holds commit"),
                                    HasSubstr("/d2 holds commit")));
  }
  EXPECT_EQ(rig.machine.changes(), changes);
}

TEST(Scenario, TwoStaleNodesCatchUpWithOnlyWhatTheyMissed) {
  Rig rig(kNineNodes);
  rig.mount();
  rig.put("kept", 1000 * kKiB);
  rig.commit();
  rig.put("deleted", 200 * kKiB);
  rig.commit();
  rig.take_out(2);
  rig.take_out(5);
  rig.remove("deleted");
  rig.put("missed", 100 * kKiB);
  rig.commit();

  for (const std::size_t node : {2U, 5U}) {
    rig.put_back(node);
    rig.pool->tend();
    const pool::NodeStatus stale = rig.pool->status().nodes[node];
    EXPECT_EQ(stale.state, pool::NodeState::kStale);
    EXPECT_LT(3 * stale.bytes_missing, stale.bytes_stored);
    EXPECT_EQ(rig.repair(true).bytes_rebuilt, stale.bytes_missing);
    EXPECT_EQ(rig.pool->status().nodes[node].state, pool::NodeState::kOnline);
  }
  rig.unmount();
  prove_redundancy(rig, rig.paths);
}

TEST(Scenario, ABadHelperIsMendedAlongWithTheLostNode) {
  for (const bool unreadable : {false, true}) {
    Rig rig(kNineNodes);
    rig.mount();
    rig.put("file", 1000 * kKiB);
    rig.unmount();
    rig.machine.destroy(rig.paths[0]);
    Bytes& shard = rig.first_full_shard(4);
    ruin_blocks(shard);
    if (unreadable) rig.machine.bay(rig.paths[4]).unreadable = &shard;

    rig.mount();
    const pool::JobReport report = rig.repair();
    EXPECT_TRUE(report.lost.empty());
    EXPECT_EQ(report.shards_mended, 1U);
    EXPECT_GT(report.nodes[4].bad_blocks, 0U);
    const pool::NodeCounters counters = rig.pool->status().nodes[4].counters;
    EXPECT_GT(unreadable ? counters.read_errors : counters.checksum_errors, 0U);
    rig.unmount();
    prove_redundancy(rig, rig.paths);
  }
}

TEST(Scenario, OneStripeBeyondRepairCostsOnlyItsOwnBytes) {
  Rig rig(kNineNodes);
  rig.mount();
  rig.put("hit", 600 * kKiB);
  rig.put("spared", 600 * kKiB);
  rig.unmount();
  rig.machine.destroy(rig.paths[0]);
  for (const std::size_t node : {1U, 2U, 3U}) ruin_blocks(rig.first_full_shard(node));

  rig.pool = rig.open_pool(pool::Lock::kExclusive);
  const pool::JobReport report = rig.repair();
  EXPECT_EQ(rig.pool->status().health, pool::Health::kDamaged);
  rig.files = rig.open_files(*rig.pool);
  const std::vector<files::DamagedFile> damaged =
      files::check(*rig.files, {.lost = report.lost}).damaged_files;
  ASSERT_EQ(damaged.size(), 1U);
  EXPECT_EQ(damaged[0].path, "/hit");

  const Bytes& contents = *rig.history.now().at("/hit").contents;
  for (std::size_t at = 0; at < contents.size(); at += 4096) {
    const bool named = std::ranges::any_of(damaged[0].ranges, [at](const files::FileRange& range) {
      return at - range.offset < range.size;
    });
    try {
      const Buffer block = join(rig.files->read(damaged[0].inode, at, 4096));
      EXPECT_TRUE(!named && std::ranges::equal(block.span(), ByteView(contents).subspan(at, 4096)));
    } catch (const Error& error) {
      EXPECT_TRUE(named && error.code() == EIO) << at;
    }
  }
  rig.remove("hit");
  rig.unmount();
  prove_redundancy(rig, rig.paths);
}

TEST(Scenario, AFileRenamedOverAnotherIsWholeAfterACutAtAnyChange) {
  for (const bool journalled : {false, true}) {
    std::set<std::size_t> sizes;
    for (std::uint64_t change = 1, stopped = 1; stopped != 0; ++change) {
      Rig rig("rs:n=3,k=2", change);
      rig.mount();
      rig.put("file", 5000);
      rig.commit();
      rig.machine.stop_at_change(change);
      stopped = rig.stops_during([&] {
        rig.put("temporary", journalled ? 9000 : 300'000);
        Image image = rig.history.now();
        image["/file"] = image.extract("/temporary").mapped();
        rig.history.add(image);
        rig.files->rename(kRootInode, "temporary", kRootInode, "file");
        // As the timed commit would, or the fsync of some other file.
        rig.files->sync();
      });
      rig.cut_power();
      sizes.insert(rig.look().at("/file").contents->size());
    }
    EXPECT_EQ(sizes, (std::set<std::size_t>{5000, journalled ? 9000U : 300'000U}));
  }
}

TEST(Scenario, ACutAtAnyChangeOfPasswdLeavesOnePassphrase) {
  std::set<std::string> working;
  for (std::uint64_t change = 1, stopped = 1; stopped != 0; ++change) {
    Rig rig("rs:n=3,k=2", change, true);
    rig.mount();
    rig.put("file", 5000);
    rig.unmount();
    rig.passphrases = {"first", "second"};
    rig.pool = rig.open_pool(pool::Lock::kExclusive);
    rig.machine.stop_at_change(change);
    stopped = rig.stops_during([&] {
      rig.pool->set_key_envelope(
          crypt::rewrap(rig.pool->key_envelope(), bytes_of("first"), bytes_of("second")));
    });
    if (stopped == 0) rig.passphrases = {"second"};
    rig.cut_power();
    rig.machine.destroy(rig.dice.pick(rig.paths));
    rig.look();
    working.insert(rig.working_passphrase(*rig.open_pool(pool::Lock::kShared)));
  }
  EXPECT_EQ(working.size(), 2U);
}

TEST(Scenario, APasswdThatFailedDoesNotTakeEffectLater) {
  Rig rig("rs:n=3,k=2", 0, true);
  rig.mount();
  for (const std::size_t node : {0U, 1U}) rig.take_out(node);
  const Bytes second =
      crypt::rewrap(rig.pool->key_envelope(), bytes_of("first"), bytes_of("second"));
  EXPECT_THROW(rig.pool->set_key_envelope(second), Error);
  for (const std::size_t node : {0U, 1U}) rig.put_back(node);
  rig.pool->tend();
  rig.unmount();
  rig.look();
}

TEST(Scenario, ANodeLostDuringAReshapeIsRebuiltAndTheReshapeEnds) {
  Rig rig("mirror:n=2");
  rig.mount();
  rig.put("file", 1000 * kKiB);
  rig.commit();
  pool::ReshapeOptions options{{.progress = [](const pool::Activity&) { return false; }}};
  options.remove = {rig.paths[1]};
  options.add = {rig.paths.emplace_back(rig.new_path())};
  EXPECT_THROW(pool::reshape(*rig.pool, options), Error);
  rig.unmount();
  rig.machine.destroy(rig.paths[0]);

  rig.mount();
  rig.repair();
  rig.unmount();
  prove_redundancy(rig, {rig.paths[0], rig.paths[2]});
}

}  // namespace
}  // namespace steinerfs::sim
