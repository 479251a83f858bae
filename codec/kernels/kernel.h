#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace steinerfs::codec {

// One sweep over a few sources, which are each loaded once and added, times a factor, into a few
// outputs. Sources and outputs are indexes into a table of symbols, and never overlap.
struct Pass {
  static constexpr std::size_t kMaxSources = 16;
  static constexpr std::size_t kMaxOutputs = 4;

  std::uint8_t source_count = 0;
  std::uint8_t output_count = 0;
  // Every factor of output 0 is 1.
  bool first_is_xor = false;
  // Whether an output is added to; if not, it is overwritten.
  std::array<bool, kMaxOutputs> accumulates{};
  std::array<std::uint16_t, kMaxOutputs> outputs{};
  std::array<std::uint16_t, kMaxSources> sources{};
  std::array<std::array<std::uint8_t, kMaxOutputs>, kMaxSources> factors{};
};

// A way to run passes on this CPU. All give the same bytes.
struct Kernel {
  using Function = void (*)(const Pass& pass, std::uint8_t* const* symbols, std::size_t begin,
                            std::size_t end);

  std::string_view name;
  std::size_t granule_bytes;  // `end - begin` is a multiple of this.
  Function run;
};

// Those that this CPU can run, from the fastest to the portable one.
std::span<const Kernel> supported_kernels();
// A short trial of each shape of pass.
bool agrees_with_portable(const Kernel& kernel);
// The fastest that passes the trial. A kernel that its compiler got wrong would otherwise write
// wrong parity under right checksums, and nobody would know until a disk died.
const Kernel& best_kernel();
inline const Kernel& portable_kernel() { return supported_kernels().back(); }

}  // namespace steinerfs::codec
