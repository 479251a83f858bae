#include <gtest/gtest.h>

#include <set>

#include "fs/base/error.h"
#include "fs/crypt/cipher.h"

namespace steinerfs::crypt {
namespace {

int unlock_error(ByteView envelope, std::string_view passphrase) {
  try {
    unlock(envelope, bytes_of(passphrase));
  } catch (const Error& error) {
    return error.code();
  }
  return 0;
}

std::shared_ptr<const MasterKey> new_key() {
  return std::make_shared<MasterKey>(MasterKey::generate());
}

Bytes sealed(Cipher& cipher, const Binding& binding, std::string_view text) {
  Bytes unit(text.size() + Cipher::kOverhead);
  cipher.seal(binding, bytes_of(text), unit);
  return unit;
}

Bytes from_hex(const std::string& digits) {
  Bytes bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    bytes.push_back(static_cast<std::uint8_t>(std::stoul(digits.substr(at, 2), nullptr, 16)));
  }
  return bytes;
}

// Made from docs/format-files.md with Python's `cryptography` package.
TEST(Format, OpensBytesMadeFromTheManual) {
  const Bytes envelope = from_hex(
      "010401016465666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f8081828364a36952ec72"
      "52c1c95db33eba95423e12feed41d79d43d78ef21f2ad5a11ad6d81601817f31bbbc05351e5f1bebf2fb");
  const Bytes unit = from_hex(
      "c8c9cacbcccdcecfd0d1d2d3d4d5d6d70500000000000000aa2c22c832434e8c4d8904f9b5d89e965e2b"
      "a14f4670");
  Cipher cipher(std::make_shared<MasterKey>(unlock(envelope, bytes_of("right"))));
  Bytes plain(6);
  EXPECT_TRUE(cipher.open({UnitKind::kData, 7, 4096}, unit, plain));
  EXPECT_EQ(text_of(plain), "secret");
}

TEST(Envelope, OpensOnlyWithItsPassphrase) {
  const MasterKey key = MasterKey::generate();
  const Bytes envelope = make_envelope(key, bytes_of("right"), kCheapScrypt);
  EXPECT_TRUE(std::ranges::equal(unlock(envelope, bytes_of("right")).view(), key.view()));
  EXPECT_EQ(unlock_error(envelope, "wrong"), EKEYREJECTED);
  EXPECT_EQ(unlock_error(envelope, ""), EKEYREJECTED);
  EXPECT_TRUE(std::ranges::search(envelope, key.view()).empty());
}

TEST(Envelope, OpensAtTheDefaultCost) {
  EXPECT_EQ(unlock_error(make_envelope(MasterKey::generate(), bytes_of("right")), "right"), 0);
}

TEST(Envelope, RewrappingKeepsTheKey) {
  const MasterKey key = MasterKey::generate();
  const Bytes old = make_envelope(key, bytes_of("old"), kCheapScrypt);
  const Bytes fresh = rewrap(old, bytes_of("old"), bytes_of("new"));
  EXPECT_TRUE(std::ranges::equal(unlock(fresh, bytes_of("new")).view(), key.view()));
  EXPECT_EQ(unlock_error(fresh, "old"), EKEYREJECTED);
  EXPECT_THROW(rewrap(old, bytes_of("wrong"), bytes_of("new")), Error);
}

TEST(Envelope, NoticesAnyAlteredByte) {
  const Bytes envelope = make_envelope(MasterKey::generate(), bytes_of("right"), kCheapScrypt);
  for (std::size_t i = 0; i < envelope.size(); ++i) {
    Bytes altered = envelope;
    altered[i] ^= 2;
    EXPECT_NE(unlock_error(altered, "right"), 0) << i;
    EXPECT_EQ(unlock_error(ByteView(envelope).first(i), "right"), EBADMSG);
  }
}

TEST(Envelope, RefusesCostsThatWouldExhaustTheMachine) {
  Bytes envelope = make_envelope(MasterKey::generate(), bytes_of("right"), kCheapScrypt);
  for (const ScryptCost cost : {ScryptCost{255, 8, 1}, ScryptCost{19, 8, 1}, ScryptCost{18, 8, 5},
                                ScryptCost{0, 8, 1}, ScryptCost{4, 0, 1}, ScryptCost{4, 1, 0}}) {
    envelope[1] = cost.log2_n;
    envelope[2] = cost.r;
    envelope[3] = cost.p;
    EXPECT_EQ(unlock_error(envelope, "right"), EBADMSG);
  }
}

TEST(Cipher, OpensWhatAnotherWithTheSameKeySealed) {
  const auto key = new_key();
  Cipher writer(key);
  Cipher reader(key);
  const Binding binding{UnitKind::kData, 7, 4096};
  for (const std::string& text : {std::string(), std::string("x"), std::string(5000, 'y')}) {
    Bytes plain(text.size());
    EXPECT_TRUE(reader.open(binding, sealed(writer, binding, text), plain));
    EXPECT_EQ(text_of(plain), text);
  }
}

TEST(Cipher, RefusesAUnitThatWasAlteredOrMoved) {
  Cipher cipher(new_key());
  const Binding binding{UnitKind::kData, 7, 4096};
  const Bytes unit = sealed(cipher, binding, "secret");
  Bytes plain(6);
  for (std::size_t i = 0; i < unit.size(); ++i) {
    Bytes altered = unit;
    altered[i] ^= 1;
    EXPECT_FALSE(cipher.open(binding, altered, plain)) << i;
    EXPECT_EQ(plain, Bytes(6));
  }
  EXPECT_FALSE(cipher.open({UnitKind::kTreeNode, 7, 4096}, unit, plain));
  EXPECT_FALSE(cipher.open({UnitKind::kData, 8, 4096}, unit, plain));
  EXPECT_FALSE(cipher.open({UnitKind::kData, 7, 0}, unit, plain));
  EXPECT_FALSE(cipher.open(binding, ByteView(unit).first(10), plain));
  EXPECT_FALSE(Cipher(new_key()).open(binding, unit, plain));
  EXPECT_TRUE(cipher.open(binding, unit, plain));
}

TEST(Cipher, NeverRepeatsAKeyAndNonce) {
  const auto key = new_key();
  std::set<Bytes> headers;
  std::set<Salt> salts;
  const CipherHooks hooks{.on_seal = [&](const Salt& salt, std::uint64_t) { salts.insert(salt); },
                          .units_per_salt = 3};
  Cipher reader(key);
  for (int opening = 0; opening < 100; ++opening) {
    Cipher cipher(key, hooks);
    for (int i = 0; i < 9; ++i) {
      const Bytes unit = sealed(cipher, {}, "same");
      headers.emplace(unit.begin(), unit.begin() + Cipher::kHeaderSize);
      Bytes plain(4);
      EXPECT_TRUE(reader.open({}, unit, plain));
    }
  }
  EXPECT_EQ(headers.size(), 900U);
  EXPECT_EQ(salts.size(), 300U);
}

}  // namespace
}  // namespace steinerfs::crypt
