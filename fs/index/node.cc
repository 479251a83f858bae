#include "fs/index/node.h"

#include "fs/base/error.h"

namespace steinerfs::index {
namespace {

constexpr std::size_t kEntryHeaderSize = 4;
constexpr std::size_t kPointerSize = 16;
constexpr std::size_t kGrownNodeSize = kNodeSize + kEntryHeaderSize + kMaxKeySize + kMaxValueSize;

std::uint16_t narrow(std::size_t size) { return static_cast<std::uint16_t>(size); }

}  // namespace

Node::Node(unsigned level) : bytes_{static_cast<std::uint8_t>(level)} {}

Node Node::parse(Bytes bytes) {
  const auto require = [](bool holds) {
    if (!holds) throw Error(EBADMSG, "it is malformed");
  };
  require(!bytes.empty() && bytes.size() <= kNodeSize && bytes[0] <= kMaxLevel);
  Node node(0);
  node.bytes_ = std::move(bytes);
  ByteReader reader(node.bytes().subspan(1));
  Key previous;
  while (!reader.done()) {
    const bool first = node.starts_.empty();
    node.starts_.push_back(narrow(node.bytes_.size() - reader.rest().size()));
    const std::size_t key_size = reader.u16();
    const std::size_t value_size = reader.u16();
    const Key key = text_of(reader.raw(key_size));
    reader.raw(value_size);
    require(key_size <= kMaxKeySize && value_size <= kMaxValueSize && (first || previous < key));
    require(node.is_leaf() || (value_size == kPointerSize && first == key.empty()));
    previous = key;
  }
  require(node.is_leaf() || node.count() > 0);
  node.starts_.shrink_to_fit();
  return node;
}

std::unique_ptr<Node> Node::clone() const {
  auto copy = std::make_unique<Node>(level());
  copy->bytes_.reserve(kGrownNodeSize);
  copy->bytes_.assign(bytes_.begin(), bytes_.end());
  copy->starts_ = starts_;
  if (!is_leaf()) copy->children_.resize(count());
  return copy;
}

std::size_t Node::memory() const {
  constexpr std::size_t kBookkeeping = 256;  // this object, the cache's entry and the allocator's
  return bytes_.capacity() + starts_.capacity() * sizeof(starts_[0]) + kBookkeeping;
}

Key Node::key(std::size_t index) const {
  const std::uint8_t* entry = &bytes_[starts_[index]];
  return text_of({entry + kEntryHeaderSize, load_le<std::uint16_t>(entry)});
}

ByteView Node::value(std::size_t index) const {
  const std::uint8_t* entry = &bytes_[starts_[index]];
  return {entry + kEntryHeaderSize + load_le<std::uint16_t>(entry),
          load_le<std::uint16_t>(entry + 2)};
}

std::size_t Node::lower_bound(Key key) const {
  std::size_t low = 0;
  for (std::size_t high = count(); low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (this->key(middle) < key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

std::size_t Node::child_for(Key key) const {
  const std::size_t index = lower_bound(key);
  return index < count() && this->key(index) == key ? index : index - 1;
}

pool::Range Node::pointer(std::size_t index) const {
  const std::uint8_t* bytes = value(index).data();
  return {{pool::SegmentId{load_le<std::uint64_t>(bytes)}, load_le<std::uint32_t>(bytes + 8)},
          load_le<std::uint32_t>(bytes + 12)};
}

void Node::set_pointer(std::size_t index, pool::Range range) {
  std::array<std::uint8_t, kPointerSize> bytes{};
  store_le(bytes.data(), number(range.start.segment));
  store_le(&bytes[8], range.start.offset);
  store_le(&bytes[12], range.size);
  set_value(index, bytes);
}

void Node::resize_at(std::size_t offset, std::size_t old_size, std::size_t new_size,
                     std::size_t first_moved) {
  if (old_size == new_size) return;
  const auto at = bytes_.begin() + static_cast<std::ptrdiff_t>(offset);
  if (new_size > old_size) {
    bytes_.insert(at, new_size - old_size, 0);
  } else {
    bytes_.erase(at, at + static_cast<std::ptrdiff_t>(old_size - new_size));
  }
  const std::uint16_t shift = narrow(new_size - old_size);
  for (std::uint16_t& start : std::span(starts_).subspan(first_moved)) start += shift;
}

void Node::insert(std::size_t index, Key key, ByteView value) {
  const std::size_t offset = start(index);
  resize_at(offset, 0, kEntryHeaderSize + key.size() + value.size(), index);
  starts_.insert(starts_.begin() + static_cast<std::ptrdiff_t>(index), narrow(offset));
  std::uint8_t* entry = &bytes_[offset];
  store_le(entry, narrow(key.size()));
  store_le(entry + 2, narrow(value.size()));
  std::ranges::copy(value, std::ranges::copy(bytes_of(key), entry + kEntryHeaderSize).out);
}

void Node::set_value(std::size_t index, ByteView value) {
  const std::size_t offset = starts_[index] + kEntryHeaderSize + key(index).size();
  resize_at(offset, this->value(index).size(), value.size(), index + 1);
  store_le(&bytes_[starts_[index] + 2], narrow(value.size()));
  std::ranges::copy(value, bytes_.data() + offset);
}

void Node::set_first_key(Key key) {
  const std::size_t offset = starts_[0] + kEntryHeaderSize;
  resize_at(offset, this->key(0).size(), key.size(), 1);
  store_le(&bytes_[starts_[0]], narrow(key.size()));
  std::ranges::copy(bytes_of(key), bytes_.data() + offset);
}

void Node::erase(std::size_t first, std::size_t last) {
  const auto drop = [&](auto& list) {
    list.erase(list.begin() + static_cast<std::ptrdiff_t>(first),
               list.begin() + static_cast<std::ptrdiff_t>(last));
  };
  resize_at(start(first), start(last) - start(first), 0, last);
  drop(starts_);
  if (is_leaf()) return;
  drop(children_);
  if (first == 0 && count() > 0) set_first_key({});
}

void Node::insert_child(std::size_t index, Key key, std::unique_ptr<Node> child) {
  insert(index, key, std::array<std::uint8_t, kPointerSize>{});
  children_.insert(children_.begin() + static_cast<std::ptrdiff_t>(index), std::move(child));
}

void Node::set_child(std::size_t index, std::unique_ptr<Node> child) {
  children_[index] = std::move(child);
}

void Node::move_tail(std::size_t first, Node& to) {
  const std::size_t offset = start(first);
  for (std::size_t index = first; index < count(); ++index) {
    to.starts_.push_back(narrow(starts_[index] - offset + to.bytes_.size()));
    if (!is_leaf()) to.children_.push_back(std::move(children_[index]));
  }
  const ByteView tail = bytes().subspan(offset);
  to.bytes_.insert(to.bytes_.end(), tail.begin(), tail.end());
  erase(first, count());
}

Node::Split Node::split(std::size_t grown) {
  // Growth near the end is most likely in key order, and would leave even halves half empty.
  std::size_t first = grown;
  if (start(grown) < kNodeSize * 3 / 4) {
    first = std::ranges::lower_bound(starts_, bytes_.size() / 2) - starts_.begin();
  }
  Split result{std::string(key(first)), Node(level()).clone()};
  move_tail(first, *result.right);
  if (!is_leaf()) result.right->set_first_key({});
  return result;
}

void Node::absorb(Key separator, Node& right) {
  if (!is_leaf()) right.set_first_key(separator);
  right.move_tail(0, *this);
}

void Node::shrink() {
  bytes_.shrink_to_fit();
  starts_.shrink_to_fit();
  children_.clear();
  children_.shrink_to_fit();
}

}  // namespace steinerfs::index
