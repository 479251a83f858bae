#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "fs/base/error.h"
#include "fs/base/lru_cache.h"
#include "fs/index/node.h"
#include "fs/index/node_store.h"

namespace steinerfs::index {

// The keys from `low` up to but not including `high`.
struct Bounds {
  Key low;
  std::optional<Key> high;  // empty for no end
};

// A stored node as its parent knows it.
struct Place {
  pool::Range range;
  Bounds bounds;
  std::optional<unsigned> level;  // unknown for the root
};

// Valid until the tree is changed.
struct Value {
  ByteView bytes;
  std::shared_ptr<const Node> owner;
};

// Returns false to stop.
using EntryVisitor = std::function<bool(Key, ByteView)>;

struct Walk {
  enum class Step { kEnter, kSkip, kStop };

  EntryVisitor entry;
  // Sees each stored node before it is read. Optional.
  std::function<Step(const Place&)> node;
  // Sees each node that cannot be read, and the walk goes on. Without it, the walk throws.
  std::function<void(const Place&, const Error&)> lost;
};

// An ordered map of byte strings: a copy-on-write B+tree.
//
// Changed nodes and their ancestors are dirty: they hang from the root, in memory, until flush().
// All others are stored, and some of those are cached. Between flushes nodes only split, so a key
// that was prepared stays in a dirty leaf; they merge when flushed.
//
// A node that cannot be read gives EIO for the keys in its range, and nothing else. Const calls
// may run beside each other, and from inside a visitor; the others need the tree to themselves.
class Tree {
 public:
  // A `root` of size 0 makes an empty tree. Reads nothing.
  Tree(NodeStore& store, pool::Range root, std::size_t cache_bytes);

  std::optional<Value> find(Key key) const;
  // Visits the entries within `bounds`, in order.
  void scan(const Bounds& bounds, const EntryVisitor& visit) const;
  void walk(const Bounds& bounds, const Walk& walk) const;

  // Makes the path to `key` dirty. Until the next flush, put() and erase() of it cannot fail.
  void prepare(Key key);
  // True if the key is new.
  bool put(Key key, ByteView value);
  // True if the key was there.
  bool erase(Key key);
  // Reads no leaf that lies wholly inside. After an error, some of the keys may be left.
  void erase_range(Key low, Key high);
  // Gives up the keys of the first node on the path to `key` that cannot be read, if any. Neither
  // it nor the nodes below it are released.
  void cut(Key key);

  std::size_t dirty_nodes() const { return dirty_nodes_; }
  // Stores all dirty nodes and returns the root. Needs no read to succeed.
  pool::Range flush();

 private:
  struct AddressHash {
    std::size_t operator()(const pool::Address& address) const {
      return number(address.segment) * 0x9e3779b97f4a7c15 + address.offset;
    }
  };
  enum class OnLoss { kThrow, kReplace };

  static Place place_of(const Node& parent, const Bounds& bounds, std::size_t index);
  static Bounds bounds_of(const Node& parent, const Bounds& bounds, std::size_t index);
  Place root_place() const { return {stored_root_, {}, std::nullopt}; }

  std::shared_ptr<const Node> fetch(const Place& place) const;
  bool walk_stored(const Place& place, const Bounds& wanted, const Walk& walk) const;
  bool walk_node(const Node& node, const Bounds& bounds, const Bounds& wanted,
                 const Walk& walk) const;

  void release(pool::Range range);
  std::unique_ptr<Node> make_empty(unsigned level);
  std::unique_ptr<Node> make_dirty(const Place& place, OnLoss on_loss);
  Node& dirty_root(OnLoss on_loss = OnLoss::kThrow);
  Node& dirty_child(Node& parent, const Bounds& bounds, std::size_t index,
                    OnLoss on_loss = OnLoss::kThrow);
  Node& dirty_leaf(Key key, OnLoss on_loss = OnLoss::kThrow);
  std::optional<Node::Split> put_below(Node& node, const Bounds& bounds, Key key, ByteView value,
                                       bool& added);
  void erase_below(Node& node, const Bounds& bounds, Key low, Key high);

  void merge_below(Node& node, const Bounds& bounds);
  bool merge_pair(Node& parent, const Bounds& bounds, std::size_t left);
  void lower_root();
  void store_children(Node& node);
  void keep(pool::Range range, std::unique_ptr<Node> node);

  NodeStore& store_;
  mutable LruCache<pool::Address, std::shared_ptr<const Node>, AddressHash> cache_;
  pool::Range stored_root_;
  std::unique_ptr<Node> root_;  // while it is dirty
  std::size_t dirty_nodes_ = 0;
};

}  // namespace steinerfs::index
