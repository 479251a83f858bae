#include "fs/index/node_store.h"

#include "fs/base/error.h"
#include "fs/crypt/cipher.h"
#include "fs/index/node.h"
#include "fs/pool/pool.h"

namespace steinerfs::index {
namespace {

constexpr std::size_t kFrameSize = sizeof(std::uint32_t);

crypt::Binding node_binding(pool::Address address) {
  return {crypt::UnitKind::kTreeNode, number(address.segment), address.offset};
}

}  // namespace

std::size_t PoolNodeStore::overhead() const {
  return kFrameSize + (cipher_ ? crypt::Cipher::kOverhead : 0);
}

pool::Range PoolNodeStore::write(ByteView node) {
  const auto size = static_cast<std::uint32_t>(node.size() + overhead());
  const pool::Slot slot = pool_.append(pool::SegmentKind::kTree, size);
  store_le(slot.bytes.data(), size);
  const ByteSpan body = slot.bytes.subspan(kFrameSize);
  if (cipher_) {
    cipher_->seal(node_binding(slot.address), node, body);
  } else {
    std::ranges::copy(node, body.begin());
  }
  pool_.add_live(slot.address.segment, size);
  return {slot.address, size};
}

Bytes PoolNodeStore::read(pool::Range range) {
  if (range.size <= overhead() || range.size > kNodeSize + overhead()) {
    throw Error(EBADMSG, "its size is impossible");
  }
  Bytes node(range.size - overhead());
  const auto unpack = [&](ByteView stored) {
    if (load_le<std::uint32_t>(stored.data()) != range.size) return false;
    const ByteView body = stored.subspan(kFrameSize);
    if (cipher_) return cipher_->open(node_binding(range.start), body, node);
    std::ranges::copy(body, node.begin());
    return true;
  };
  if (!unpack(join(pool_.read(range)).span())) pool_.read_again(range, unpack);
  return node;
}

void PoolNodeStore::release(pool::Range range) {
  pool_.add_live(range.start.segment, -std::int64_t{range.size});
}

}  // namespace steinerfs::index
