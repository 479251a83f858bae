#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "fs/base/bytes.h"
#include "fs/crypt/key.h"

namespace steinerfs::crypt {

using Salt = std::array<std::uint8_t, 16>;

// For tests and the simulator.
struct CipherHooks {
  // Sees the key and nonce of each unit that is sealed. No pair may ever come twice.
  std::function<void(const Salt& salt, std::uint64_t counter)> on_seal;
  std::uint64_t units_per_salt = std::uint64_t{1} << 28;
};

enum class UnitKind : std::uint8_t { kData = 1, kTreeNode = 2, kJournal = 3, kCheckpoint = 4 };

// Where a unit belongs. It is authenticated, so a unit that was moved or swapped does not open.
struct Binding {
  UnitKind kind{};
  std::uint64_t major = 0;  // a segment, or a checkpoint
  std::uint64_t minor = 0;  // an offset in it, or the index of a journal record
};

// Seals bytes into self-contained units with AES-256-GCM:
//
//   salt (16) | counter (8) | ciphertext | tag (16)         key = HKDF(master key, salt)
//
// Each Cipher draws its own salts, so no crash, rollback or copy of a pool can repeat a key and
// nonce. Thread-safe.
class Cipher {
 public:
  static constexpr std::size_t kHeaderSize = 24;
  static constexpr std::size_t kOverhead = kHeaderSize + 16;

  explicit Cipher(std::shared_ptr<const MasterKey> key, CipherHooks hooks = {});
  ~Cipher();

  // `unit` is kOverhead bytes longer than `plain`.
  void seal(const Binding& binding, ByteView plain, ByteSpan unit);
  // False unless `unit` is what seal() made for this binding; `plain` then holds zeros.
  [[nodiscard]] bool open(const Binding& binding, ByteView unit, ByteSpan plain);

 private:
  struct Keyed;

  std::unique_ptr<Keyed> make_keyed(const Salt& salt) const;
  std::unique_ptr<Keyed> borrow(const Salt& salt);
  void give_back(std::unique_ptr<Keyed> keyed);

  const std::shared_ptr<const MasterKey> key_;
  const CipherHooks hooks_;

  std::mutex seal_mutex_;
  std::unique_ptr<Keyed> sealer_;
  std::uint64_t counter_ = 0;

  std::mutex idle_mutex_;
  std::vector<std::unique_ptr<Keyed>> idle_;  // for opening; most recently used last
};

}  // namespace steinerfs::crypt
