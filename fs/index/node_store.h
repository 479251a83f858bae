#pragma once

#include "fs/base/bytes.h"
#include "fs/pool/types.h"

namespace steinerfs::crypt {
class Cipher;
}
namespace steinerfs::pool {
class Pool;
}

namespace steinerfs::index {

// Where a tree keeps its nodes. Only read() may run beside other calls.
class NodeStore {
 public:
  virtual ~NodeStore() = default;

  // Stores a node in a place never used before, and counts it as live.
  virtual pool::Range write(ByteView node) = 0;
  // Throws Error where it cannot be read.
  virtual Bytes read(pool::Range range) = 0;
  // The tree no longer points there.
  virtual void release(pool::Range range) = 0;
};

// Nodes in the pool's tree segments, each behind its length and sealed where there is a cipher.
class PoolNodeStore final : public NodeStore {
 public:
  PoolNodeStore(pool::Pool& pool, crypt::Cipher* cipher) : pool_(pool), cipher_(cipher) {}

  pool::Range write(ByteView node) override;
  Bytes read(pool::Range range) override;
  void release(pool::Range range) override;

 private:
  std::size_t overhead() const;

  pool::Pool& pool_;
  crypt::Cipher* const cipher_;
};

}  // namespace steinerfs::index
