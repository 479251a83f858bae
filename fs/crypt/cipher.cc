#include "fs/crypt/cipher.h"

#include <openssl/evp.h>
#include <openssl/kdf.h>

#include "fs/base/random.h"
#include "fs/crypt/gcm.h"

namespace steinerfs::crypt {
namespace {

constexpr std::size_t kMaxIdleKeys = 256;
constexpr std::string_view kUnitKeyLabel = "steinerfs unit key 1";

std::array<std::uint8_t, 17> associated_data(const Binding& binding) {
  std::array<std::uint8_t, 17> bytes{number(binding.kind)};
  store_le(&bytes[1], binding.major);
  store_le(&bytes[9], binding.minor);
  return bytes;
}

Gcm::Nonce nonce_of(ByteView unit) {
  Gcm::Nonce nonce{};
  std::ranges::copy(unit.subspan(sizeof(Salt), sizeof(std::uint64_t)), nonce.begin());
  return nonce;
}

Secret derive_unit_key(const MasterKey& master, const Salt& salt) {
  const std::unique_ptr<EVP_PKEY_CTX, decltype(&EVP_PKEY_CTX_free)> context(
      EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, nullptr), EVP_PKEY_CTX_free);
  Secret key(Gcm::kKeySize);
  std::size_t size = Gcm::kKeySize;
  require_openssl(
      context && EVP_PKEY_derive_init(context.get()) > 0 &&
          EVP_PKEY_CTX_set_hkdf_md(context.get(), EVP_sha256()) > 0 &&
          EVP_PKEY_CTX_set1_hkdf_key(context.get(), master.view().data(), MasterKey::kSize) > 0 &&
          EVP_PKEY_CTX_set1_hkdf_salt(context.get(), salt.data(), sizeof(Salt)) > 0 &&
          EVP_PKEY_CTX_add1_hkdf_info(context.get(), bytes_of(kUnitKeyLabel).data(),
                                      kUnitKeyLabel.size()) > 0 &&
          EVP_PKEY_derive(context.get(), key.span().data(), &size) > 0,
      "derive a key");
  return key;
}

}  // namespace

struct Cipher::Keyed {
  Salt salt;
  Gcm gcm;
};

Cipher::Cipher(std::shared_ptr<const MasterKey> key, CipherHooks hooks)
    : key_(std::move(key)), hooks_(std::move(hooks)) {}

Cipher::~Cipher() = default;

void Cipher::seal(const Binding& binding, ByteView plain, ByteSpan unit) {
  const std::lock_guard lock(seal_mutex_);
  if (!sealer_ || counter_ >= hooks_.units_per_salt) {
    Salt salt{};
    fill_random(salt);
    sealer_ = make_keyed(salt);
    counter_ = 0;
  }
  if (hooks_.on_seal) hooks_.on_seal(sealer_->salt, counter_);
  std::ranges::copy(sealer_->salt, unit.begin());
  store_le(&unit[sizeof(Salt)], counter_++);
  sealer_->gcm.seal(nonce_of(unit), associated_data(binding), plain, unit.subspan(kHeaderSize));
}

bool Cipher::open(const Binding& binding, ByteView unit, ByteSpan plain) {
  if (unit.size() != plain.size() + kOverhead) {
    std::ranges::fill(plain, 0);
    return false;
  }
  std::unique_ptr<Keyed> keyed = borrow(ByteReader(unit).array<sizeof(Salt)>());
  const bool opened =
      keyed->gcm.open(nonce_of(unit), associated_data(binding), unit.subspan(kHeaderSize), plain);
  give_back(std::move(keyed));
  return opened;
}

std::unique_ptr<Cipher::Keyed> Cipher::make_keyed(const Salt& salt) const {
  return std::make_unique<Keyed>(Keyed{salt, Gcm(derive_unit_key(*key_, salt).view())});
}

std::unique_ptr<Cipher::Keyed> Cipher::borrow(const Salt& salt) {
  {
    const std::lock_guard lock(idle_mutex_);
    const auto found = std::find_if(idle_.rbegin(), idle_.rend(),
                                    [&](const auto& keyed) { return keyed->salt == salt; });
    if (found != idle_.rend()) {
      std::unique_ptr<Keyed> keyed = std::move(*found);
      idle_.erase(std::next(found).base());
      return keyed;
    }
  }
  return make_keyed(salt);
}

void Cipher::give_back(std::unique_ptr<Keyed> keyed) {
  const std::lock_guard lock(idle_mutex_);
  if (idle_.size() == kMaxIdleKeys) idle_.erase(idle_.begin());
  idle_.push_back(std::move(keyed));
}

}  // namespace steinerfs::crypt
