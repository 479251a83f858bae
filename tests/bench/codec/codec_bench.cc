// One core encoding and rebuilding the (9,7,8) code with each kernel, beside ISA-L's own
// Reed-Solomon 7+2. Names are WORK/CODER/PLACE. Encoding counts bytes of data, and rebuilding
// counts bytes rebuilt.

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <isa-l/erasure_code.h>

#include <array>
#include <functional>
#include <memory>
#include <random>
#include <vector>

#include "codec/catalog.h"
#include "codec/kernels/kernel.h"
#include "codec/plan.h"

namespace steinerfs::codec {
namespace {

constexpr std::size_t kMiB = std::size_t{1} << 20;
constexpr std::size_t kRsData = 7;
constexpr std::size_t kRsNodes = 9;

struct Place {
  const char* name;
  std::size_t symbol_bytes;
  std::size_t column_bytes;  // For one call.
  bool cycles;               // Through more stripes than any cache holds.
};

constexpr Place kPlaces[] = {{"cache_4k", 4096, 4096, false},
                             {"cache_16k", 16384, 16384, false},
                             {"memory_16k", kMiB, 16384, true},
                             {"memory_1m", kMiB, kMiB, true}};

struct alignas(4096) Page {
  std::array<std::uint64_t, 512> words;
};

std::span<std::uint8_t> arena() {
  static std::vector<Page> pages = [] {
    std::vector<Page> made(512 * kMiB / sizeof(Page));
    std::mt19937_64 random(1);
    for (Page& page : made) page.words.fill(random());
    return made;
  }();
  return {reinterpret_cast<std::uint8_t*>(pages.data()), pages.size() * sizeof(Page)};
}

struct Coder {
  std::size_t symbols;
  std::size_t symbols_counted;
  std::function<void(std::span<std::uint8_t*>, std::size_t length)> run;
};

void measure(benchmark::State& state, const Coder& coder, const Place& place) {
  const std::span<std::uint8_t> memory = arena();
  const std::size_t stripe_bytes = coder.symbols * place.symbol_bytes;
  const std::size_t stripes = place.cycles ? memory.size() / stripe_bytes : 1;
  std::vector<std::uint8_t*> symbols(coder.symbols);
  std::size_t stripe = 0;
  for ([[maybe_unused]] auto iteration : state) {
    stripe = stripe + 1 == stripes ? 0 : stripe + 1;
    for (std::size_t column = 0; column < place.symbol_bytes; column += place.column_bytes) {
      for (std::size_t i = 0; i < symbols.size(); ++i) {
        symbols[i] = &memory[stripe * stripe_bytes + i * place.symbol_bytes + column];
      }
      coder.run(symbols, place.column_bytes);
    }
    benchmark::ClobberMemory();
  }
  state.SetBytesProcessed(state.iterations() *
                          static_cast<std::int64_t>(coder.symbols_counted * place.symbol_bytes));
}

// Two outputs encode. One output from seven inputs is the arithmetic of a rebuild.
Coder reed_solomon(int outputs, std::size_t symbols_counted) {
  std::array<std::uint8_t, kRsNodes * kRsData> matrix{};
  gf_gen_cauchy1_matrix(matrix.data(), kRsNodes, kRsData);
  std::vector<std::uint8_t> tables(32 * kRsData * outputs);
  ec_init_tables(kRsData, outputs, &matrix[kRsData * kRsData], tables.data());
  return {kRsNodes, symbols_counted,
          [=](std::span<std::uint8_t*> symbols, std::size_t length) mutable {
            ec_encode_data(static_cast<int>(length), kRsData, outputs, tables.data(),
                           symbols.data(), &symbols[kRsData]);
          }};
}

void register_coder(std::string_view work, std::string_view name, const Coder& coder) {
  for (const Place& place : kPlaces) {
    benchmark::RegisterBenchmark(fmt::format("{}/{}/{}", work, name, place.name).c_str(), measure,
                                 coder, place);
  }
}

void register_plan(std::string_view work, const Code& code, const std::shared_ptr<const Plan>& plan,
                   std::size_t symbols_counted) {
  for (const Kernel& kernel : supported_kernels()) {
    register_coder(work, fmt::format("layered_{}", kernel.name),
                   {code.symbol_count(), symbols_counted,
                    [plan, &kernel](std::span<std::uint8_t*> symbols, std::size_t length) {
                      plan->run(symbols, length, kernel);
                    }});
  }
}

void register_all() {
  const auto code = std::make_shared<const Code>(make_code("steiner:n=9,r=3"));
  const Planner planner(code);
  register_coder("encode", "rs_isa-l", reed_solomon(2, kRsData));
  register_plan("encode", *code, planner.encoder(), code->message_symbols());
  register_coder("rebuild", "rs_isa-l", reed_solomon(1, 1));
  const std::vector<bool> available(code->symbol_count(), true);
  register_plan("rebuild", *code, planner.plan(std::array{code->data_symbol(0)}, available), 1);
}

}  // namespace
}  // namespace steinerfs::codec

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  steinerfs::codec::register_all();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
