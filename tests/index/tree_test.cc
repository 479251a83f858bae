#include "fs/index/tree.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

namespace steinerfs::index {
namespace {

using Model = std::map<std::string, Bytes>;

// Holds exactly the live nodes, each in a segment of its own.
class MapStore : public NodeStore {
 public:
  pool::Range write(ByteView node) override {
    const pool::SegmentId id{++written};
    nodes[id].assign(node.begin(), node.end());
    return {{id, 0}, static_cast<std::uint32_t>(node.size())};
  }
  Bytes read(pool::Range range) override {
    ++reads;
    const auto found = nodes.find(range.start.segment);
    if (found == nodes.end() || broken.contains(found->first)) throw Error(EIO, "unreadable");
    return found->second;
  }
  void release(pool::Range range) override { bad_releases += 1 - nodes.erase(range.start.segment); }

  std::map<pool::SegmentId, Bytes> nodes;
  std::set<pool::SegmentId> broken;
  std::uint64_t written = 0;
  std::size_t reads = 0;
  std::size_t bad_releases = 0;
};

// Long keys make a deep tree out of few entries.
std::string key_for(std::uint64_t index) { return fmt::format("{:06}{:400}", index, ""); }

Model contents(const Tree& tree, const Bounds& bounds = {}) {
  Model found;
  tree.scan(bounds, [&](Key key, ByteView value) {
    EXPECT_TRUE(found.empty() || found.rbegin()->first < key);
    found.emplace(key, Bytes(value.begin(), value.end()));
    return true;
  });
  return found;
}

struct Stored {
  pool::SegmentId id;
  std::string low;
  std::string high;
  std::optional<unsigned> level;
};

std::vector<Stored> stored_nodes(const Tree& tree) {
  std::vector<Stored> nodes;
  tree.walk({}, {.entry = [](Key, ByteView) { return true; },
                 .node =
                     [&](const Place& place) {
                       nodes.push_back({place.range.start.segment, std::string(place.bounds.low),
                                        std::string(place.bounds.high.value_or("~")), place.level});
                       return Walk::Step::kEnter;
                     }});
  return nodes;
}

class FilledTree : public ::testing::Test {
 protected:
  static constexpr std::uint64_t kEntries = 4000;

  FilledTree() {
    Tree filling(store_, {}, 0);
    for (std::uint64_t i = 0; i < kEntries; ++i) filling.put(key_for(i), Bytes(10));
    root_ = filling.flush();
    tree_.emplace(store_, root_, 0);
  }

  Stored middle_node(unsigned level) {
    std::vector<Stored> nodes = stored_nodes(*tree_);
    std::erase_if(nodes, [level](const Stored& node) { return node.level != level; });
    return nodes.at(nodes.size() / 2);
  }

  MapStore store_;
  pool::Range root_;
  std::optional<Tree> tree_;
};

TEST(Tree, AgreesWithAMap) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    std::mt19937_64 random(seed);
    MapStore store;
    Model model;
    std::optional<Tree> tree(std::in_place, store, pool::Range{}, seed * 100 * kKiB);
    for (int step = 0; step < 20'000; ++step) {
      const std::uint64_t index = random() % 6000;
      const std::string key = key_for(index);
      const std::uint64_t choice = random() % 1000;
      const bool growing = step % 10'000 < 6000;
      if (choice < (growing ? 800U : 100U)) {
        const Bytes value(random() % 10 == 0 ? random() % (kMaxValueSize + 1) : random() % 40,
                          static_cast<std::uint8_t>(step));
        ASSERT_EQ(tree->put(key, value), model.insert_or_assign(key, value).second);
      } else if (choice < 900) {
        ASSERT_EQ(tree->erase(key), model.erase(key) == 1);
      } else if (choice < 980) {
        const std::optional<Value> value = tree->find(key);
        ASSERT_EQ(value.has_value(), model.contains(key));
        ASSERT_TRUE(!value || std::ranges::equal(value->bytes, model[key]));
      } else if (choice < 992) {
        const std::string high = key_for(index + random() % (growing ? 30 : 1500));
        ASSERT_EQ(contents(*tree, {key, high}),
                  Model(model.lower_bound(key), model.lower_bound(high)));
        tree->erase_range(key, high);
        model.erase(model.lower_bound(key), model.lower_bound(high));
      } else {
        const pool::Range root = tree->flush();
        ASSERT_EQ(tree->dirty_nodes(), 0U);
        if (choice == 999) tree.emplace(store, root, seed * 100 * kKiB);
      }
    }
    tree->flush();
    EXPECT_EQ(contents(*tree), model);
    EXPECT_EQ(stored_nodes(*tree).size(), store.nodes.size());
    EXPECT_EQ(store.bad_releases, 0U);
  }
}

TEST_F(FilledTree, KeysInOrderFillTheirNodes) {
  EXPECT_LT(store_.nodes.size(), kEntries * 420 / kNodeSize * 11 / 10);
}

TEST_F(FilledTree, ShrinksAsItEmpties) {
  const std::size_t before = store_.nodes.size();
  for (std::uint64_t i = 0; i < kEntries; ++i) {
    if (i % 20 != 0) tree_->erase(key_for(i));
  }
  tree_->flush();
  EXPECT_LT(store_.nodes.size(), before / 6);
  tree_->erase_range("", "~");
  tree_->flush();
  EXPECT_EQ(store_.nodes.size(), 1U);
  EXPECT_TRUE(contents(*tree_).empty());
}

TEST_F(FilledTree, ErasesARangeWithoutReadingItsLeaves) {
  store_.reads = 0;
  tree_->erase_range(key_for(10), key_for(kEntries - 10));
  EXPECT_LT(store_.reads, 10U);
  EXPECT_EQ(contents(*tree_).size(), 20U);
}

TEST_F(FilledTree, PreparedKeysNeedNoRead) {
  for (const std::uint64_t i : {0, 1500, 3999}) tree_->prepare(key_for(i) + "x");
  for (const auto& [id, bytes] : store_.nodes) store_.broken.insert(id);
  for (const std::uint64_t i : {0, 1500, 3999}) {
    EXPECT_TRUE(tree_->put(key_for(i) + "x", Bytes(kMaxValueSize)));
    EXPECT_TRUE(tree_->erase(key_for(i)));
  }
  tree_->flush();
  store_.broken.clear();
  EXPECT_EQ(contents(*tree_).size(), kEntries);
}

TEST_F(FilledTree, DamageStaysWithinItsNode) {
  for (const unsigned level : {0, 1}) {
    Model model = contents(*tree_);
    const Stored lost = middle_node(level);
    store_.broken.insert(lost.id);
    EXPECT_THROW(tree_->find(lost.low), Error);
    EXPECT_THROW(tree_->put(lost.low, {}), Error);
    EXPECT_THROW(contents(*tree_), Error);
    EXPECT_EQ(contents(*tree_, {"", lost.low}), Model(model.begin(), model.lower_bound(lost.low)));
    EXPECT_EQ(contents(*tree_, {lost.high}), Model(model.lower_bound(lost.high), model.end()));

    tree_->cut(lost.low);
    tree_->flush();
    model.erase(model.lower_bound(lost.low), model.lower_bound(lost.high));
    EXPECT_EQ(contents(*tree_), model);
  }
}

TEST_F(FilledTree, RefusesNodesThatAreOutOfPlace) {
  const Stored leaf = middle_node(0);
  const Stored parent = middle_node(1);
  store_.nodes[leaf.id] = store_.nodes.begin()->second;
  EXPECT_THROW(tree_->find(leaf.low), Error);
  store_.nodes[parent.id] = store_.nodes[root_.start.segment];
  EXPECT_THROW(tree_->find(parent.low), Error);
}

TEST_F(FilledTree, SurvivesAnyBytes) {
  std::mt19937_64 random(1);
  const std::vector<Stored> nodes = stored_nodes(*tree_);
  const auto whole = store_.nodes;
  int refused = 0;
  for (int round = 0; round < 300; ++round) {
    store_.nodes = whole;
    const Stored& node = nodes[round % 2 == 0 ? random() % 2 : random() % nodes.size()];
    Bytes& bytes = store_.nodes[node.id];
    bytes[random() % (round % 3 == 0 ? 32 : bytes.size())] = static_cast<std::uint8_t>(random());
    Tree tree(store_, root_, kMiB);
    try {
      tree.erase_range(node.low, key_for(kEntries / 2));
      tree.put(node.low, Bytes(kMaxValueSize));
      tree.flush();
      EXPECT_TRUE(tree.find(node.low));
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), EIO);
      ++refused;
    }
  }
  EXPECT_GT(refused, 10);
}

}  // namespace
}  // namespace steinerfs::index
