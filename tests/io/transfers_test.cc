#include "fs/io/transfers.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <future>

#include "fs/io/directory_node.h"
#include "fs/io/ring.h"

namespace steinerfs::io {
namespace {

using namespace std::chrono_literals;

constexpr Deadline kGenerous{60s, {}};

Buffer filled(std::size_t blocks, std::uint8_t byte) {
  Buffer buffer(blocks * Buffer::kAlignment);
  std::ranges::fill(buffer.span(), byte);
  return buffer;
}

class Transfers : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = testing::TempDir() + "steinerfs-io-XXXXXX";
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    top_ = pattern;
    port_ = make_port("node");
  }
  void TearDown() override { std::filesystem::remove_all(top_); }

  std::shared_ptr<Port> make_port(const std::string& name) const {
    const std::string path = top_ + "/" + name;
    const std::shared_ptr<Node> node = make_directory_node(path);
    node->create(nullptr);
    node->attach();
    return std::make_shared<Port>(path, node);
  }
  int write(const std::string& name, WriteMode mode, Buffers pieces, std::uint64_t offset = 0) {
    const std::array writes = {Write{port_, name, mode, std::move(pieces), offset}};
    return write_all(writes, kGenerous)[0].error;
  }
  // The first byte of a block, or minus the errno.
  int byte_at(const std::string& name, std::size_t block) {
    const std::array reads = {Read{port_, name, block * Buffer::kAlignment, filled(1, 0)}};
    const int error = read_all(reads, kGenerous)[0].error;
    return error != 0 ? -error : reads[0].into.data()[0];
  }

  std::string top_;
  std::shared_ptr<Port> port_;
};

TEST_F(Transfers, TheRingRunsUnlessItIsTurnedOff) {
  const bool turned_off = std::getenv("STEINERFS_IO") != nullptr;
  if (!turned_off && !ring_available() && std::getenv("CI") == nullptr) {
    GTEST_SKIP() << "this kernel or container forbids io_uring";
  }
  EXPECT_EQ(ring_available(), !turned_off);
}

TEST_F(Transfers, EachModeWritesWhatIsReadBack) {
  ASSERT_EQ(write("a/b/blob", WriteMode::kCreate, {filled(1, 1), filled(2, 2)}), 0);
  EXPECT_EQ(byte_at("a/b/blob", 0), 1);
  EXPECT_EQ(byte_at("a/b/blob", 2), 2);
  ASSERT_EQ(write("a/b/blob", WriteMode::kInPlace, {filled(1, 3)}, Buffer::kAlignment), 0);
  EXPECT_EQ(byte_at("a/b/blob", 1), 3);
  ASSERT_EQ(write("a/b/blob", WriteMode::kReplace, {filled(1, 4)}), 0);
  EXPECT_EQ(byte_at("a/b/blob", 0), 4);
  EXPECT_EQ(byte_at("a/b/blob", 1), -ENODATA);
  EXPECT_EQ(port_->node().list("a/b", false).size(), 1U);
  ASSERT_TRUE(call_all({removal(port_, "a/b/blob")}, kGenerous)[0].ok());
  EXPECT_EQ(byte_at("a/b/blob", 0), -ENOENT);
}

TEST_F(Transfers, MoreReadsThanARingHoldsAllArrive) {
  Buffers blocks;
  std::vector<Read> reads;
  for (std::size_t i = 0; i < 300; ++i) {
    blocks.push_back(filled(1, static_cast<std::uint8_t>(i)));
    reads.push_back({port_, "blob", i * Buffer::kAlignment, filled(1, 0)});
  }
  ASSERT_EQ(write("blob", WriteMode::kCreate, blocks), 0);
  const std::vector<Outcome> outcomes = read_all(reads, kGenerous);
  for (std::size_t i = 0; i < reads.size(); ++i) {
    EXPECT_TRUE(outcomes[i].ok());
    EXPECT_EQ(reads[i].into.data()[4095], i % 256);
  }
}

TEST_F(Transfers, AWriteToADeletedNodeFailsThoughItsFileIsOpen) {
  ASSERT_EQ(write("blob", WriteMode::kInPlace, {filled(1, 1)}), 0);
  std::filesystem::remove_all(port_->path());
  EXPECT_EQ(write("blob", WriteMode::kInPlace, {filled(1, 2)}), ENOENT);
  std::filesystem::create_directory(port_->path());
  EXPECT_EQ(write("other", WriteMode::kCreate, {filled(1, 2)}), ENOENT);
  EXPECT_TRUE(std::filesystem::is_empty(port_->path()));
}

TEST_F(Transfers, AStragglerIsLeftBehindAndKnownToBeSlow) {
  std::promise<void> release;
  const std::shared_future<void> released = release.get_future().share();
  const auto prompt = [](Port&) {};
  const std::vector<Outcome> outcomes = call_all({{make_port("a"), prompt},
                                                  {port_, [released](Port&) { released.wait(); }},
                                                  {make_port("b"), prompt}},
                                                 {60s, 10ms});
  EXPECT_TRUE(outcomes[0].ok() && outcomes[2].ok());
  EXPECT_EQ(outcomes[1].error, ETIMEDOUT);
  EXPECT_TRUE(port_->has_overdue() && port_->is_slow());
  release.set_value();
}

TEST_F(Transfers, NodesThatAreAllSlowLoseNone) {
  const auto spin_up = [](Port&) { std::this_thread::sleep_for(100ms); };
  for (const Outcome& outcome :
       call_all({{port_, spin_up}, {make_port("a"), spin_up}}, {60s, 10ms})) {
    EXPECT_TRUE(outcome.ok());
  }
}

}  // namespace
}  // namespace steinerfs::io
