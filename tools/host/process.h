#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace steinerfs::tools {

// Empty where it cannot be read.
std::string read_proc_file(const char* path);

// Fills any of descriptors 0 to 2 that is closed, lest a message be written into a shard.
void open_standard_descriptors();
// A pool keeps many shards open.
void raise_descriptor_limit();
// For a process that is about to hold a passphrase or a key.
void forbid_core_dumps();

struct Program {
  std::vector<std::string> words;        // the first is looked up in PATH
  std::vector<std::string> environment;  // NAME=VALUE, beside this process's own
  std::chrono::seconds time_limit{60};
  // Asked now and then; true ends the program as the time limit does.
  std::function<bool()> give_up;
};

struct ProgramResult {
  bool succeeded = false;
  std::string message;  // the first line that it printed, or else how it ended
};

// Runs a program in a process group of its own, with no input, and waits for it.
ProgramResult run_program(const Program& program);

}  // namespace steinerfs::tools
