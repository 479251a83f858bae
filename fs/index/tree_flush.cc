// Merging dirty nodes that became small, and storing them.

#include "fs/index/tree.h"

namespace steinerfs::index {
namespace {

constexpr std::size_t kSmallNode = kNodeSize / 3;
// Leaves room for a separator, and keeps a merged node from splitting again at once.
constexpr std::size_t kLargestMerged = kNodeSize * 7 / 8;

// A stored size is a little more than the node's own, which errs on the safe side.
std::size_t child_size(const Node& parent, std::size_t index) {
  const Node* dirty = parent.dirty_child(index);
  return dirty ? dirty->bytes().size() : parent.pointer(index).size;
}

}  // namespace

pool::Range Tree::flush() {
  if (root_) {
    merge_below(*root_, {});
    lower_root();
  }
  if (root_) {
    store_children(*root_);
    stored_root_ = store_.write(root_->bytes());
    keep(stored_root_, std::move(root_));
  }
  return stored_root_;
}

void Tree::merge_below(Node& node, const Bounds& bounds) {
  if (node.is_leaf()) return;
  for (std::size_t index = node.count(); index-- > 0;) {
    Node* child = node.dirty_child(index);
    if (!child) continue;
    merge_below(*child, bounds_of(node, bounds, index));
    if (child->count() == 0) {
      node.erase(index, index + 1);
      --dirty_nodes_;
    }
  }
  const auto is_small = [&](std::size_t index) {
    return node.dirty_child(index) && child_size(node, index) < kSmallNode;
  };
  for (std::size_t left = 0; left + 1 < node.count();) {
    const bool merged = (is_small(left) || is_small(left + 1)) && merge_pair(node, bounds, left);
    if (!merged) ++left;
  }
}

bool Tree::merge_pair(Node& parent, const Bounds& bounds, std::size_t left) {
  const std::size_t right = left + 1;
  const auto fits = [&] {
    return child_size(parent, left) + child_size(parent, right) <= kLargestMerged;
  };
  if (!fits()) return false;
  try {
    dirty_child(parent, bounds, left);
    dirty_child(parent, bounds, right);
  } catch (const Error&) {
    return false;  // Damage next door must not stop a commit.
  }
  if (!fits()) return false;  // The pointer lied about the size.
  parent.dirty_child(left)->absorb(parent.key(right), *parent.dirty_child(right));
  parent.erase(right, right + 1);
  --dirty_nodes_;
  return true;
}

void Tree::lower_root() {
  while (root_ && !root_->is_leaf() && root_->count() <= 1) {
    --dirty_nodes_;
    if (root_->count() == 0) {
      root_ = make_empty(0);
    } else {
      stored_root_ = root_->pointer(0);
      root_ = root_->take_child(0);
    }
  }
}

void Tree::store_children(Node& node) {
  if (node.is_leaf()) return;
  for (std::size_t index = 0; index < node.count(); ++index) {
    Node* dirty = node.dirty_child(index);
    if (!dirty) continue;
    store_children(*dirty);
    const pool::Range range = store_.write(dirty->bytes());
    node.set_pointer(index, range);
    keep(range, node.take_child(index));
  }
}

void Tree::keep(pool::Range range, std::unique_ptr<Node> node) {
  --dirty_nodes_;
  node->shrink();
  const std::size_t memory = node->memory();
  cache_.put(range.start, std::move(node), memory);
}

}  // namespace steinerfs::index
