// Making nodes dirty, and changing them.

#include <stdexcept>

#include "fs/index/tree.h"

namespace steinerfs::index {

Tree::Tree(NodeStore& store, pool::Range root, std::size_t cache_bytes)
    : store_(store), cache_(cache_bytes), stored_root_(root) {
  if (root.size == 0) root_ = make_empty(0);
}

void Tree::release(pool::Range range) {
  cache_.erase(range.start);
  store_.release(range);
}

std::unique_ptr<Node> Tree::make_empty(unsigned level) {
  auto node = std::make_unique<Node>(level);
  if (level > 0) node->insert_child(0, {}, make_empty(level - 1));
  ++dirty_nodes_;
  return node;
}

std::unique_ptr<Node> Tree::make_dirty(const Place& place, OnLoss on_loss) {
  std::unique_ptr<Node> node;
  try {
    node = fetch(place)->clone();
    ++dirty_nodes_;
  } catch (const Error&) {
    if (on_loss == OnLoss::kThrow) throw;
    // A bad pointer says nothing reliable about live bytes, so the caller counts them anew.
    return make_empty(place.level.value_or(0));
  }
  release(place.range);
  return node;
}

Node& Tree::dirty_root(OnLoss on_loss) {
  if (!root_) root_ = make_dirty(root_place(), on_loss);
  return *root_;
}

Node& Tree::dirty_child(Node& parent, const Bounds& bounds, std::size_t index, OnLoss on_loss) {
  if (!parent.dirty_child(index)) {
    parent.set_child(index, make_dirty(place_of(parent, bounds, index), on_loss));
  }
  return *parent.dirty_child(index);
}

Node& Tree::dirty_leaf(Key key, OnLoss on_loss) {
  Node* node = &dirty_root(on_loss);
  for (Bounds bounds; !node->is_leaf();) {
    const std::size_t index = node->child_for(key);
    Node& child = dirty_child(*node, bounds, index, on_loss);
    bounds = bounds_of(*node, bounds, index);
    node = &child;
  }
  return *node;
}

void Tree::prepare(Key key) { dirty_leaf(key); }

void Tree::cut(Key key) { dirty_leaf(key, OnLoss::kReplace); }

bool Tree::put(Key key, ByteView value) {
  if (key.size() > kMaxKeySize || value.size() > kMaxValueSize) {
    throw std::logic_error("an entry is too large for the tree");
  }
  bool added = false;
  if (std::optional<Node::Split> split = put_below(dirty_root(), {}, key, value, added)) {
    auto root = std::make_unique<Node>(root_->level() + 1);
    root->insert_child(0, {}, std::move(root_));
    root->insert_child(1, split->separator, std::move(split->right));
    root_ = std::move(root);
    ++dirty_nodes_;
  }
  return added;
}

std::optional<Node::Split> Tree::put_below(Node& node, const Bounds& bounds, Key key,
                                           ByteView value, bool& added) {
  std::size_t index = 0;
  if (node.is_leaf()) {
    index = node.lower_bound(key);
    added = index == node.count() || node.key(index) != key;
    if (added) {
      node.insert(index, key, value);
    } else {
      node.set_value(index, value);
    }
  } else {
    index = node.child_for(key);
    std::optional<Node::Split> split = put_below(dirty_child(node, bounds, index),
                                                 bounds_of(node, bounds, index), key, value, added);
    if (split) node.insert_child(++index, split->separator, std::move(split->right));
  }
  if (node.bytes().size() <= kNodeSize) return std::nullopt;
  ++dirty_nodes_;
  return node.split(index);
}

bool Tree::erase(Key key) {
  Node& leaf = dirty_leaf(key);
  const std::size_t index = leaf.lower_bound(key);
  if (index == leaf.count() || leaf.key(index) != key) return false;
  leaf.erase(index, index + 1);
  return true;
}

void Tree::erase_range(Key low, Key high) {
  if (low < high) erase_below(dirty_root(), {}, low, high);
}

void Tree::erase_below(Node& node, const Bounds& bounds, Key low, Key high) {
  if (node.is_leaf()) {
    node.erase(node.lower_bound(low), node.lower_bound(high));
    return;
  }
  for (std::size_t index = node.child_for(low); index < node.count() && node.key(index) < high;
       ++index) {
    const Bounds child = bounds_of(node, bounds, index);
    const bool inside = low <= child.low && child.high && *child.high <= high;
    if (inside && node.level() == 1 && !node.dirty_child(index)) {
      release(node.pointer(index));
      node.set_child(index, make_empty(0));
    } else {
      erase_below(dirty_child(node, bounds, index), child, low, high);
    }
  }
}

}  // namespace steinerfs::index
