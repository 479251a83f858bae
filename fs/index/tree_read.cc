// Finding and visiting entries.

#include "fs/index/tree.h"

namespace steinerfs::index {
namespace {

// Checked at every use, cached or not: then no stored bytes can make a walk loop, or show it one
// leaf twice.
bool belongs_at(const Node& node, const Place& place) {
  if (!place.level) return true;
  if (node.level() != *place.level || node.count() == 0) return false;
  if (!node.is_leaf() && node.count() == 1) return true;
  const bool above =
      node.is_leaf() ? node.key(0) >= place.bounds.low : node.key(1) > place.bounds.low;
  return above && (!place.bounds.high || node.key(node.count() - 1) < *place.bounds.high);
}

}  // namespace

Bounds Tree::bounds_of(const Node& parent, const Bounds& bounds, std::size_t index) {
  return {index == 0 ? bounds.low : parent.key(index),
          index + 1 == parent.count() ? bounds.high : parent.key(index + 1)};
}

Place Tree::place_of(const Node& parent, const Bounds& bounds, std::size_t index) {
  return {parent.pointer(index), bounds_of(parent, bounds, index), parent.level() - 1};
}

std::shared_ptr<const Node> Tree::fetch(const Place& place) const {
  const pool::Address address = place.range.start;
  try {
    std::shared_ptr<const Node> node = cache_.find(address).value_or(nullptr);
    if (!node) {
      node = std::make_shared<const Node>(Node::parse(store_.read(place.range)));
      cache_.put(address, node, node->memory());
    }
    if (!belongs_at(*node, place)) throw Error(EBADMSG, "it is out of place");
    return node;
  } catch (const Error& error) {
    throw Error(EIO, "cannot read the tree node at byte {} of segment {}: {}", address.offset,
                number(address.segment), error.what());
  }
}

std::optional<Value> Tree::find(Key key) const {
  // The bounds point into the nodes above.
  std::array<std::shared_ptr<const Node>, kMaxLevel + 1> path;
  const auto hold = [&](const Place& place) {
    std::shared_ptr<const Node> node = fetch(place);
    const unsigned level = node->level();
    return (path.at(level) = std::move(node)).get();
  };
  const Node* node = root_ ? root_.get() : hold(root_place());
  for (Bounds bounds; !node->is_leaf();) {
    const std::size_t index = node->child_for(key);
    const Place place = place_of(*node, bounds, index);
    const Node* dirty = node->dirty_child(index);
    node = dirty ? dirty : hold(place);
    bounds = place.bounds;
  }
  const std::size_t index = node->lower_bound(key);
  if (index == node->count() || node->key(index) != key) return std::nullopt;
  return Value{node->value(index), std::move(path[0])};
}

void Tree::scan(const Bounds& bounds, const EntryVisitor& visit) const {
  walk(bounds, {.entry = [&visit](Key key, ByteView value) { return visit(key, value); }});
}

void Tree::walk(const Bounds& bounds, const Walk& walk) const {
  if (root_) {
    walk_node(*root_, {}, bounds, walk);
  } else {
    walk_stored(root_place(), bounds, walk);
  }
}

bool Tree::walk_stored(const Place& place, const Bounds& wanted, const Walk& walk) const {
  const Walk::Step step = walk.node ? walk.node(place) : Walk::Step::kEnter;
  if (step != Walk::Step::kEnter) return step == Walk::Step::kSkip;
  std::shared_ptr<const Node> node;
  try {
    node = fetch(place);
  } catch (const Error& error) {
    if (!walk.lost) throw;
    walk.lost(place, error);
    return true;
  }
  return walk_node(*node, place.bounds, wanted, walk);
}

bool Tree::walk_node(const Node& node, const Bounds& bounds, const Bounds& wanted,
                     const Walk& walk) const {
  std::size_t index = node.is_leaf() ? node.lower_bound(wanted.low) : node.child_for(wanted.low);
  for (; index < node.count(); ++index) {
    if (wanted.high && node.key(index) >= *wanted.high) return false;
    bool go_on = true;
    if (node.is_leaf()) {
      go_on = walk.entry(node.key(index), node.value(index));
    } else if (const Node* dirty = node.dirty_child(index)) {
      go_on = walk_node(*dirty, bounds_of(node, bounds, index), wanted, walk);
    } else {
      go_on = walk_stored(place_of(node, bounds, index), wanted, walk);
    }
    if (!go_on) return false;
  }
  return true;
}

}  // namespace steinerfs::index
