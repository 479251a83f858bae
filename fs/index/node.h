#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "fs/base/bytes.h"
#include "fs/pool/types.h"

namespace steinerfs::index {

// Ordered as unsigned bytes.
using Key = std::string_view;

inline constexpr std::size_t kMaxKeySize = 512;
inline constexpr std::size_t kMaxValueSize = 4096 + 64;
inline constexpr std::size_t kNodeSize = 16 * kKiB;
inline constexpr unsigned kMaxLevel = 15;

// A node of the tree, held in memory as it is stored:
//
//   level (1) | key size (2), value size (2), key, value | ...
//
// Level 0 is a leaf. Above it, a value points to the child whose keys start at the entry's key.
// The first key there is empty, so a node's range can widen without a change to its bytes.
class Node {
 public:
  // The most that a node takes in memory between an insertion and the split that follows it.
  static constexpr std::size_t kMaxMemory = 24 * kKiB;

  explicit Node(unsigned level);
  // Throws EBADMSG unless the bytes are a well-formed node with its keys in order.
  static Node parse(Bytes bytes);
  // A copy with room to grow.
  std::unique_ptr<Node> clone() const;

  ByteView bytes() const { return bytes_; }
  std::size_t memory() const;
  unsigned level() const { return bytes_[0]; }
  bool is_leaf() const { return level() == 0; }
  std::size_t count() const { return starts_.size(); }

  Key key(std::size_t index) const;
  ByteView value(std::size_t index) const;
  // The first entry whose key is not less than `key`, or count().
  std::size_t lower_bound(Key key) const;

  // The child whose range holds `key`.
  std::size_t child_for(Key key) const;
  // Where the child is stored. Means nothing while it is dirty.
  pool::Range pointer(std::size_t index) const;
  // The child if it was changed since it was stored, else null.
  Node* dirty_child(std::size_t index) const {
    return children_.empty() ? nullptr : children_[index].get();
  }

  void insert(std::size_t index, Key key, ByteView value);
  void set_value(std::size_t index, ByteView value);
  void erase(std::size_t first, std::size_t last);

  void insert_child(std::size_t index, Key key, std::unique_ptr<Node> child);
  void set_child(std::size_t index, std::unique_ptr<Node> child);
  std::unique_ptr<Node> take_child(std::size_t index) { return std::move(children_[index]); }
  void set_pointer(std::size_t index, pool::Range range);

  struct Split {
    std::string separator;
    std::unique_ptr<Node> right;
  };
  // Gives up the later entries of a node that grew too large at entry `grown`.
  Split split(std::size_t grown);
  // Takes all entries of the next node, whose range starts at `separator`.
  void absorb(Key separator, Node& right);
  // For a node that is stored and will not change again.
  void shrink();

 private:
  std::size_t start(std::size_t index) const {
    return index < count() ? starts_[index] : bytes_.size();
  }
  void resize_at(std::size_t offset, std::size_t old_size, std::size_t new_size,
                 std::size_t first_moved);
  void set_first_key(Key key);
  void move_tail(std::size_t first, Node& to);

  Bytes bytes_;
  std::vector<std::uint16_t> starts_;
  std::vector<std::unique_ptr<Node>> children_;  // one for each entry of a dirty interior node
};

}  // namespace steinerfs::index
