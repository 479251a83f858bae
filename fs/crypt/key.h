#pragma once

#include <cstdint>
#include <memory>

#include "fs/base/bytes.h"

namespace steinerfs::crypt {

// Zeroed memory that stays out of swap (where the limits allow) and core dumps, and is wiped when
// freed. For keys and passphrases.
class Secret {
 public:
  explicit Secret(std::size_t size);
  static Secret copy_of(ByteView bytes);

  ByteSpan span() { return {data_.get(), size_}; }
  ByteView view() const { return {data_.get(), size_}; }
  // Keeps only the first `size` bytes.
  void shrink(std::size_t size) { size_ = std::min(size_, size); }

 private:
  struct Unmap {
    std::size_t size;
    void operator()(std::uint8_t* data) const;
  };

  std::unique_ptr<std::uint8_t, Unmap> data_;
  std::size_t size_;
};

// The random key of a pool, from which all others are derived. It never changes.
class MasterKey {
 public:
  static constexpr std::size_t kSize = 32;

  static MasterKey generate();
  // Takes kSize bytes.
  explicit MasterKey(Secret secret) : secret_(std::move(secret)) {}

  ByteView view() const { return secret_.view(); }

 private:
  Secret secret_;
};

// The work of one guess at a passphrase. It takes 128 * r * 2^log2_n bytes of memory.
struct ScryptCost {
  std::uint8_t log2_n = 16;
  std::uint8_t r = 8;
  std::uint8_t p = 2;
};

// Protects nothing: for tests.
inline constexpr ScryptCost kCheapScrypt{.log2_n = 4, .r = 1, .p = 1};

// The key under a passphrase, for FormatOptions::key_envelope.
Bytes make_envelope(const MasterKey& key, ByteView passphrase, ScryptCost cost = {});

// Throws EKEYREJECTED for a wrong passphrase, and EBADMSG for an envelope that is malformed or
// asks for more work than any that make_envelope() accepts.
MasterKey unlock(ByteView envelope, ByteView passphrase);

// The same key under a new passphrase, at the same cost. Throws as unlock() does.
Bytes rewrap(ByteView envelope, ByteView old_passphrase, ByteView new_passphrase);

}  // namespace steinerfs::crypt
