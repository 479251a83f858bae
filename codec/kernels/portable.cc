// A byte at a time from a table: the reference for the other kernels, and the end of any length
// that they cannot divide.

#include <algorithm>

#include "codec/gf.h"
#include "codec/kernels/variants.h"

namespace steinerfs::codec::kernels {
namespace {

void run_portable(const Pass& pass, std::uint8_t* const* symbols, std::size_t begin,
                  std::size_t end) {
  for (std::size_t o = 0; o < pass.output_count; ++o) {
    std::uint8_t* const output = symbols[pass.outputs[o]];
    if (!pass.accumulates[o]) std::fill(output + begin, output + end, 0);
    for (std::size_t s = 0; s < pass.source_count; ++s) {
      const std::uint8_t* const source = symbols[pass.sources[s]];
      const auto multiples = gf::multiples_of(pass.factors[s][o]);
      for (std::size_t at = begin; at < end; ++at) output[at] ^= multiples[source[at]];
    }
  }
}

}  // namespace

Kernel portable() { return {"portable", 1, run_portable}; }

}  // namespace steinerfs::codec::kernels
