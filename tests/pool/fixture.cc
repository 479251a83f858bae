#include "tests/pool/fixture.h"

#include "codec/catalog.h"
#include "fs/base/error.h"

namespace steinerfs::pool {

void PoolTest::create(const std::string& spec, std::size_t nodes,
                      std::vector<std::string> domains) {
  paths_ = testing::MemoryDisks::paths(nodes);
  format(paths_, {.code = std::make_shared<codec::Code>(codec::make_code(spec)),
                  .domains = std::move(domains),
                  .shard_size = 64 * kKiB,
                  .make_node = disks_.factory()});
  reopen();
}

void PoolTest::reopen(bool write) {
  pool_.reset();
  pool_ = std::make_unique<Pool>(
      paths_,
      OpenOptions{.lock = Lock::kExclusive, .threads = false, .make_node = disks_.factory()});
  if (write) pool_->begin_writing();
}

void PoolTest::close() {
  pool_->close();
  pool_.reset();
}

void PoolTest::put(std::size_t bytes, SegmentKind kind) {
  Bytes record(bytes);
  std::ranges::generate(record, [this] { return static_cast<std::uint8_t>(random_()); });
  const auto size = static_cast<std::uint32_t>(bytes);
  const Slot slot = pool_->append(kind, size);
  std::ranges::copy(record, slot.bytes.begin());
  pool_->add_live(slot.address.segment, size);
  records_.emplace_back(Range{slot.address, size}, std::move(record));
}

void PoolTest::checkpoint() {
  pool_->drop_dead(SegmentKind::kData);
  pool_->drop_dead(SegmentKind::kTree);
  pool_->begin_checkpoint({static_cast<std::uint8_t>(records_.size())});
  pool_->finish_checkpoint();
}

void PoolTest::fill(std::size_t bytes) {
  for (std::size_t done = 0; done < bytes; done += records_.back().second.size()) {
    put(std::min<std::size_t>(50'000, pool_->room_in_segment(SegmentKind::kData)));
  }
  put(3000, SegmentKind::kTree);
  checkpoint();
}

void PoolTest::release_all() {
  for (const auto& [range, bytes] : std::exchange(records_, {})) {
    pool_->add_live(range.start.segment, -std::int64_t{range.size});
  }
}

bool PoolTest::reads_back() {
  return std::ranges::all_of(records_, [this](const auto& record) {
    return std::ranges::equal(join(pool_->read(record.first)).span(), record.second);
  });
}

void PoolTest::expect_survives(std::size_t count) {
  pool_.reset();
  const std::vector<std::string> all = paths_;
  std::vector<bool> away(all.size());
  std::fill_n(away.begin(), count, true);
  do {
    paths_.clear();
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!away[i]) paths_.push_back(all[i]);
    }
    reopen(false);
    EXPECT_TRUE(reads_back());
  } while (std::prev_permutation(away.begin(), away.end()));
  paths_ = all;
  reopen();
}

JobReport PoolTest::run_repair(RepairOptions options) {
  options.paths = paths_;
  return repair(*pool_, options);
}

void PoolTest::expect_clean() {
  ScrubOptions options;
  options.mend = false;
  const JobReport report = scrub(*pool_, options);
  EXPECT_EQ(report.bad_blocks + report.bad_parity + report.bad_records + report.lost.size(), 0U);
  EXPECT_EQ(pool_->status().health, Health::kHealthy);
  EXPECT_TRUE(reads_back());
}

std::vector<std::string> PoolTest::shards_on(const std::string& path) {
  std::vector<std::string> names = disks_.blob_names(path);
  std::erase_if(names, [](const std::string& name) { return !name.starts_with("shards/"); });
  return names;
}

void PoolTest::flip(const std::string& path, const std::string& name, std::size_t offset) {
  Bytes bytes = disks_.blob(path, name);
  bytes.at(offset) ^= 0x40;
  disks_.set_blob(path, name, std::move(bytes));
}

int PoolTest::failure_of(const std::function<void()>& action) {
  try {
    action();
    return 0;
  } catch (const Error& error) {
    return error.code();
  }
}

}  // namespace steinerfs::pool
