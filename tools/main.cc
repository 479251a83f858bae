#include <malloc.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "tools/cli/system_helpers.h"
#include "tools/cli/terminal.h"
#include "tools/host/process.h"

int main(int argc, char** argv) {
  namespace tools = steinerfs::tools;
  // Each arena keeps what it once held, and glibc would make eight for each core: past --memory.
  mallopt(M_ARENA_MAX, 4);
  tools::open_standard_descriptors();
  tools::raise_descriptor_limit();
  tools::Terminal terminal;
  const std::vector<std::string> words(argv + (argc > 0 ? 1 : 0), argv + argc);
  const tools::Exit exit = tools::run_as(argc > 0 ? argv[0] : "", words, terminal);
  // A thread may be stuck on a node that never answers, so nothing is torn down under it.
  std::quick_exit(static_cast<int>(exit));
}
