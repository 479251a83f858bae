// ISA-L, which has vector code for most CPUs, ARM64 among them.

#include <isa-l/erasure_code.h>

#include <algorithm>

#include "codec/kernels/variants.h"

namespace steinerfs::codec::kernels {
namespace {

constexpr std::size_t kIsalTableBytes = 32;

void run_isal(const Pass& pass, std::uint8_t* const* symbols, std::size_t begin, std::size_t end) {
  const int length = static_cast<int>(end - begin);
  const int rows = pass.output_count;
  const int columns = pass.source_count;
  std::array<std::uint8_t*, Pass::kMaxSources> sources{};
  std::array<std::uint8_t*, Pass::kMaxOutputs> outputs{};
  std::array<std::uint8_t, Pass::kMaxSources * Pass::kMaxOutputs> factors{};
  for (int s = 0; s < columns; ++s) sources[s] = symbols[pass.sources[s]] + begin;
  for (int o = 0; o < rows; ++o) {
    outputs[o] = symbols[pass.outputs[o]] + begin;
    for (int s = 0; s < columns; ++s) factors[o * columns + s] = pass.factors[s][o];
  }
  std::array<std::uint8_t, factors.size() * kIsalTableBytes> tables;
  ec_init_tables(columns, rows, factors.data(), tables.data());

  if (columns > 0 && pass.accumulates == decltype(pass.accumulates){}) {
    ec_encode_data(length, columns, rows, tables.data(), sources.data(), outputs.data());
    return;
  }
  for (int o = 0; o < rows; ++o) {
    if (!pass.accumulates[o]) std::fill_n(outputs[o], length, 0);
  }
  for (int s = 0; s < columns; ++s) {
    ec_encode_data_update(length, columns, rows, s, tables.data(), sources[s], outputs.data());
  }
}

}  // namespace

Kernel isal() { return {"isa-l", 64, run_isal}; }

}  // namespace steinerfs::codec::kernels
