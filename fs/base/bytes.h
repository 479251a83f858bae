#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace steinerfs {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;
using ByteSpan = std::span<std::uint8_t>;

inline constexpr std::size_t kKiB = 1024;
inline constexpr std::size_t kMiB = 1024 * kKiB;

inline ByteView bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline std::string_view text_of(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t unit) {
  return (value + unit - 1) / unit;
}
constexpr std::uint64_t round_up(std::uint64_t value, std::uint64_t unit) {
  return divide_up(value, unit) * unit;
}

// The number inside one of the enum classes that keep kinds of numbers apart.
template <typename Enum>
constexpr auto number(Enum value) {
  return static_cast<std::underlying_type_t<Enum>>(value);
}

template <std::unsigned_integral T>
void store_le(std::uint8_t* to, T value) {
  for (std::size_t i = 0; i < sizeof(T); ++i) to[i] = static_cast<std::uint8_t>(value >> (8 * i));
}
template <std::unsigned_integral T>
T load_le(const std::uint8_t* from) {
  T value = 0;
  for (std::size_t i = 0; i < sizeof(T); ++i) value |= static_cast<T>(T{from[i]} << (8 * i));
  return value;
}

// Builds stored bytes from little-endian fields.
class ByteWriter {
 public:
  void u8(std::uint8_t value) { bytes_.push_back(value); }
  void u16(std::uint16_t value) { fixed(value); }
  void u32(std::uint32_t value) { fixed(value); }
  void u64(std::uint64_t value) { fixed(value); }
  // LEB128: seven bits a byte, low bits first.
  void varint(std::uint64_t value);
  void raw(ByteView bytes);
  // A varint length, then the bytes.
  void sized(ByteView bytes);
  void text(std::string_view text) { sized(bytes_of(text)); }

  std::size_t size() const { return bytes_.size(); }
  ByteView view() const { return bytes_; }
  Bytes take() { return std::exchange(bytes_, {}); }

 private:
  template <typename T>
  void fixed(T value) {
    bytes_.resize(bytes_.size() + sizeof(T));
    store_le(&bytes_[bytes_.size() - sizeof(T)], value);
  }

  Bytes bytes_;
};

// Reads what ByteWriter wrote. Running past the end or a limit throws Error(EBADMSG).
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : rest_(bytes) {}

  std::uint8_t u8() { return raw(1)[0]; }
  std::uint16_t u16() { return load_le<std::uint16_t>(raw(2).data()); }
  std::uint32_t u32() { return load_le<std::uint32_t>(raw(4).data()); }
  std::uint64_t u64() { return load_le<std::uint64_t>(raw(8).data()); }
  std::uint64_t varint(std::uint64_t limit = UINT64_MAX);
  std::uint32_t varint32(std::uint32_t limit = UINT32_MAX) {
    return static_cast<std::uint32_t>(varint(limit));
  }
  // The length of a list whose items take a byte or more, so a bad one cannot exhaust memory.
  std::size_t count() { return varint(rest_.size()); }
  ByteView raw(std::size_t size);
  ByteView sized() { return raw(count()); }
  std::string text() { return std::string(text_of(sized())); }
  template <std::size_t N>
  std::array<std::uint8_t, N> array() {
    std::array<std::uint8_t, N> result{};
    std::ranges::copy(raw(N), result.begin());
    return result;
  }

  bool done() const { return rest_.empty(); }
  ByteView rest() const { return rest_; }

 private:
  ByteView rest_;
};

}  // namespace steinerfs
