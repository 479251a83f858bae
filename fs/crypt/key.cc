#include "fs/crypt/key.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <sys/mman.h>

#include <new>

#include "fs/base/error.h"
#include "fs/base/random.h"
#include "fs/crypt/gcm.h"

namespace steinerfs::crypt {
namespace {

constexpr std::uint8_t kEnvelopeVersion = 1;
constexpr std::size_t kScryptSaltSize = 32;
constexpr std::size_t kEnvelopeHeaderSize = 4 + kScryptSaltSize;
constexpr std::size_t kEnvelopeSize = kEnvelopeHeaderSize + MasterKey::kSize + Gcm::kTagSize;
constexpr std::uint64_t kMaxScryptMemory = 256 * kMiB;
constexpr std::uint64_t kMaxScryptWork = 4 * kMaxScryptMemory;
// A wrapping key has a salt of its own and seals one message, so its nonce can be fixed.
constexpr Gcm::Nonce kEnvelopeNonce{};

bool is_bounded(ScryptCost cost) {
  // RFC 7914 requires N < 2^(16 r).
  if (cost.log2_n == 0 || cost.log2_n > 30 || cost.log2_n >= 16 * cost.r || cost.p == 0) {
    return false;
  }
  const std::uint64_t memory = (std::uint64_t{128} * cost.r) << cost.log2_n;
  return memory <= kMaxScryptMemory && memory * cost.p <= kMaxScryptWork;
}

ScryptCost cost_of(ByteView envelope) {
  if (envelope.size() != kEnvelopeSize || envelope[0] != kEnvelopeVersion) {
    throw Error(EBADMSG, "the pool's key is damaged, or is of a newer version");
  }
  const ScryptCost cost{.log2_n = envelope[1], .r = envelope[2], .p = envelope[3]};
  if (!is_bounded(cost)) {
    throw Error(EBADMSG, "the pool's key is damaged: its scrypt parameters are out of range");
  }
  return cost;
}

Gcm wrapping_cipher(ByteView envelope, ByteView passphrase) {
  const ScryptCost cost = cost_of(envelope);
  const ByteView salt = envelope.first(kEnvelopeHeaderSize).last(kScryptSaltSize);
  Secret key(Gcm::kKeySize);
  const std::string_view text = text_of(passphrase);
  require_openssl(EVP_PBE_scrypt(text.data(), text.size(), salt.data(), salt.size(),
                                 std::uint64_t{1} << cost.log2_n, cost.r, cost.p,
                                 2 * kMaxScryptMemory, key.span().data(), Gcm::kKeySize) > 0,
                  "run scrypt");
  return Gcm(key.view());
}

}  // namespace

Secret::Secret(std::size_t size) : data_(nullptr, {std::max<std::size_t>(size, 1)}), size_(size) {
  const std::size_t mapped = data_.get_deleter().size;
  void* data = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) throw std::bad_alloc();
  data_.reset(static_cast<std::uint8_t*>(data));
  madvise(data, mapped, MADV_DONTDUMP);
  // Where RLIMIT_MEMLOCK forbids this, the pool must still open.
  mlock(data, mapped);
}

Secret Secret::copy_of(ByteView bytes) {
  Secret copy(bytes.size());
  std::ranges::copy(bytes, copy.span().begin());
  return copy;
}

void Secret::Unmap::operator()(std::uint8_t* data) const {
  OPENSSL_cleanse(data, size);
  munmap(data, size);
}

MasterKey MasterKey::generate() {
  Secret secret(kSize);
  fill_random(secret.span());
  return MasterKey(std::move(secret));
}

Bytes make_envelope(const MasterKey& key, ByteView passphrase, ScryptCost cost) {
  if (!is_bounded(cost)) throw Error(EINVAL, "the scrypt parameters are out of range");
  Bytes envelope{kEnvelopeVersion, cost.log2_n, cost.r, cost.p};
  envelope.resize(kEnvelopeSize);
  const ByteSpan header = ByteSpan(envelope).first(kEnvelopeHeaderSize);
  fill_random(header.last(kScryptSaltSize));
  wrapping_cipher(envelope, passphrase)
      .seal(kEnvelopeNonce, header, key.view(), ByteSpan(envelope).subspan(kEnvelopeHeaderSize));
  return envelope;
}

MasterKey unlock(ByteView envelope, ByteView passphrase) {
  Gcm cipher = wrapping_cipher(envelope, passphrase);
  Secret secret(MasterKey::kSize);
  if (!cipher.open(kEnvelopeNonce, envelope.first(kEnvelopeHeaderSize),
                   envelope.subspan(kEnvelopeHeaderSize), secret.span())) {
    throw Error(EKEYREJECTED, "wrong passphrase; give the one that the pool was last given");
  }
  return MasterKey(std::move(secret));
}

Bytes rewrap(ByteView envelope, ByteView old_passphrase, ByteView new_passphrase) {
  return make_envelope(unlock(envelope, old_passphrase), new_passphrase, cost_of(envelope));
}

}  // namespace steinerfs::crypt
