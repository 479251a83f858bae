#pragma once

#include <openssl/types.h>

#include <array>
#include <memory>

#include "fs/base/bytes.h"

namespace steinerfs::crypt {

// Throws Error(EIO) unless OpenSSL reported success.
void require_openssl(bool succeeded, const char* what);

// AES-256-GCM under one key, whose schedule is computed once. Not thread-safe.
class Gcm {
 public:
  static constexpr std::size_t kKeySize = 32;
  static constexpr std::size_t kTagSize = 16;
  using Nonce = std::array<std::uint8_t, 12>;

  explicit Gcm(ByteView key);

  // `sealed` is the ciphertext and then the tag.
  void seal(const Nonce& nonce, ByteView associated, ByteView plain, ByteSpan sealed);
  // Leaves zeros in `plain` where the tag is wrong.
  [[nodiscard]] bool open(const Nonce& nonce, ByteView associated, ByteView sealed, ByteSpan plain);

 private:
  struct Free {
    void operator()(EVP_CIPHER_CTX* context) const;
  };

  void transform(bool encrypt, const Nonce& nonce, ByteView associated, ByteView from, ByteSpan to);

  std::unique_ptr<EVP_CIPHER_CTX, Free> context_;
};

}  // namespace steinerfs::crypt
