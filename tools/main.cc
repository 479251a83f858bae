#include <string>
#include <vector>

#include "tools/cli/command_line.h"
#include "tools/cli/terminal.h"

int main(int argc, char** argv) {
  steinerfs::tools::Terminal terminal;
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(steinerfs::tools::run_command(words, terminal));
}
