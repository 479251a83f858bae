#include "codec/program.h"

#include <algorithm>
#include <utility>

#include "codec/require.h"

namespace steinerfs::codec {
namespace {

// All passes finish one tile before the next, so that running sums stay in the first-level cache.
constexpr std::size_t kTileBytes = 4096;

// Moves the terms that a pass has the sources for out of `factor_of` and into a new output.
void add_output(Pass& pass, Symbol target, bool accumulates, std::vector<std::uint8_t>& factor_of) {
  const std::size_t output = pass.output_count++;
  pass.outputs[output] = static_cast<std::uint16_t>(target);
  pass.accumulates[output] = accumulates;
  bool is_xor = true;
  for (std::size_t s = 0; s < pass.source_count; ++s) {
    pass.factors[s][output] = std::exchange(factor_of[pass.sources[s]], 0);
    is_xor = is_xor && pass.factors[s][output] == 1;
  }
  if (output == 0) pass.first_is_xor = is_xor;
}

}  // namespace

Program::Program(std::span<const Equation> equations) {
  std::vector<std::uint8_t> factor_of(kMaxSymbols);
  for (const Equation& equation : equations) add(equation, factor_of);
}

// Joining an earlier pass is safe, because its sources are complete by the time that it runs.
// `factor_of` is scratch space by symbol, all zero between calls.
void Program::add(const Equation& equation, std::vector<std::uint8_t>& factor_of) {
  symbols_needed_ = std::max(symbols_needed_, index_of(equation.target) + 1);
  for (const auto [source, factor] : equation.terms) {
    factor_of[index_of(source)] = factor;
    symbols_needed_ = std::max(symbols_needed_, index_of(source) + 1);
  }

  bool started = false;
  for (Pass& pass : passes_) {
    if (pass.output_count == Pass::kMaxOutputs) continue;
    const auto shared =
        std::count_if(pass.sources.begin(), pass.sources.begin() + pass.source_count,
                      [&](std::uint16_t source) { return factor_of[source] != 0; });
    if (2 * shared <= pass.source_count) continue;
    add_output(pass, equation.target, std::exchange(started, true), factor_of);
  }

  std::vector<Term> rest = equation.terms;
  std::erase_if(rest, [&](const Term& term) { return factor_of[index_of(term.source)] == 0; });
  for (std::size_t next = 0; next < rest.size() || !started;) {
    Pass& pass = passes_.emplace_back();
    while (next < rest.size() && pass.source_count < Pass::kMaxSources) {
      pass.sources[pass.source_count++] = static_cast<std::uint16_t>(rest[next++].source);
    }
    add_output(pass, equation.target, std::exchange(started, true), factor_of);
  }
}

void Program::run(std::span<std::uint8_t* const> symbols, std::size_t length,
                  const Kernel& kernel) const {
  require(symbols.size() >= symbols_needed_, "a plan needs a pointer for each symbol");
  const std::size_t whole = length - length % kernel.granule_bytes;
  for (std::size_t begin = 0; begin < whole; begin += kTileBytes) {
    const std::size_t end = std::min(begin + kTileBytes, whole);
    for (const Pass& pass : passes_) kernel.run(pass, symbols.data(), begin, end);
  }
  if (whole == length) return;
  for (const Pass& pass : passes_) portable_kernel().run(pass, symbols.data(), whole, length);
}

}  // namespace steinerfs::codec
