// libFuzzer's entry points. FUZZ_TARGET names the target, and FUZZ_SEEDS a directory for its seeds.

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "tests/fuzz/targets/targets.h"

namespace {

steinerfs::fuzz::Target chosen;

void write_seeds(const char* directory) {
  std::size_t count = 0;
  for (const steinerfs::Bytes& seed : chosen.seeds()) {
    std::ofstream(fmt::format("{}/seed-{}", directory, count++), std::ios::binary)
        << steinerfs::text_of(seed);
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("FUZZ_TARGET");
  for (const steinerfs::fuzz::Target& target : steinerfs::fuzz::all_targets()) {
    if (name != nullptr && target.name == name) chosen = target;
  }
  if (chosen.run == nullptr) {
    std::fputs("set FUZZ_TARGET to code, records, pool or control\n", stderr);
    std::exit(2);
  }
  if (const char* directory = std::getenv("FUZZ_SEEDS")) write_seeds(directory);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen.run({data, size});
  return 0;
}
