#include "fs/crypt/gcm.h"

#include <openssl/evp.h>

#include "fs/base/error.h"

namespace steinerfs::crypt {

void require_openssl(bool succeeded, const char* what) {
  if (!succeeded) throw Error(EIO, "OpenSSL could not {}", what);
}

void Gcm::Free::operator()(EVP_CIPHER_CTX* context) const { EVP_CIPHER_CTX_free(context); }

Gcm::Gcm(ByteView key) : context_(EVP_CIPHER_CTX_new()) {
  require_openssl(context_ && key.size() == kKeySize &&
                      EVP_CipherInit_ex2(context_.get(), EVP_aes_256_gcm(), key.data(), nullptr, 1,
                                         nullptr) > 0,
                  "set up AES-256-GCM");
}

void Gcm::transform(bool encrypt, const Nonce& nonce, ByteView associated, ByteView from,
                    ByteSpan to) {
  EVP_CIPHER_CTX* context = context_.get();
  const auto update = [context](std::uint8_t* out, ByteView in) {
    int size = 0;
    return in.empty() ||
           EVP_CipherUpdate(context, out, &size, in.data(), static_cast<int>(in.size())) > 0;
  };
  require_openssl(
      EVP_CipherInit_ex2(context, nullptr, nullptr, nonce.data(), encrypt ? 1 : 0, nullptr) > 0 &&
          update(nullptr, associated) && update(to.data(), from),
      "run AES-256-GCM");
}

void Gcm::seal(const Nonce& nonce, ByteView associated, ByteView plain, ByteSpan sealed) {
  transform(true, nonce, associated, plain, sealed);
  std::uint8_t* tag = sealed.data() + plain.size();
  int size = 0;
  require_openssl(EVP_CipherFinal_ex(context_.get(), tag, &size) > 0 &&
                      EVP_CIPHER_CTX_ctrl(context_.get(), EVP_CTRL_AEAD_GET_TAG, kTagSize, tag) > 0,
                  "make an authentication tag");
}

bool Gcm::open(const Nonce& nonce, ByteView associated, ByteView sealed, ByteSpan plain) {
  transform(false, nonce, associated, sealed.first(plain.size()), plain);
  std::array<std::uint8_t, kTagSize> tag{};
  std::ranges::copy(sealed.last(kTagSize), tag.begin());
  require_openssl(
      EVP_CIPHER_CTX_ctrl(context_.get(), EVP_CTRL_AEAD_SET_TAG, kTagSize, tag.data()) > 0,
      "check an authentication tag");
  int size = 0;
  if (EVP_CipherFinal_ex(context_.get(), tag.data(), &size) > 0) return true;
  std::ranges::fill(plain, 0);
  return false;
}

}  // namespace steinerfs::crypt
