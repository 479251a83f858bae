#include "tools/host/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <thread>

#include "fs/base/descriptor.h"
#include "fs/base/error.h"

namespace steinerfs::tools {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& string : strings) pointers.push_back(string.data());
  pointers.push_back(nullptr);
  return pointers;
}

// Returns an errno.
int spawn(const Program& program, int output, pid_t& child) {
  std::vector<std::string> words = program.words;
  std::vector<std::string> environment = program.environment;
  for (char** entry = environ; *entry != nullptr; ++entry) environment.emplace_back(*entry);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&child, words[0].c_str(), &actions, &attributes,
                                 pointers_to(words).data(), pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

std::string read_proc_file(const char* path) {
  const Descriptor file(open(path, O_RDONLY | O_CLOEXEC));
  std::string text;
  std::array<char, 16384> chunk{};
  for (ssize_t size = 0; (size = read(file.get(), chunk.data(), chunk.size())) > 0;) {
    text.append(chunk.data(), size);
  }
  return text;
}

void open_standard_descriptors() {
  Descriptor null(open("/dev/null", O_RDWR));
  while (null && null.get() <= STDERR_FILENO) null = Descriptor(dup(null.release()));
}

void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void forbid_core_dumps() {
  const rlimit none{};
  setrlimit(RLIMIT_CORE, &none);
  prctl(PR_SET_DUMPABLE, 0);  // the limit does not bind a dump that is piped to a program
}

ProgramResult run_program(const Program& program) {
  const Descriptor output(memfd_create("output", MFD_CLOEXEC));
  pid_t child = 0;
  if (const int error = output ? spawn(program, output.get(), child) : errno) {
    return {false, system_error(error, program.words[0]).what()};
  }

  const auto deadline = std::chrono::steady_clock::now() + program.time_limit;
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline || (program.give_up && program.give_up())) {
      kill(-child, SIGKILL);
      // It may be stuck in the kernel until this process goes on.
      std::thread([child] { waitpid(child, nullptr, 0); }).detach();
      return {false, "it took too long and was killed"};
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }

  std::string text(1024, '\0');
  text.resize(std::max<ssize_t>(pread(output.get(), text.data(), text.size(), 0), 0));
  if (text.empty()) {
    text = WIFEXITED(status) ? fmt::format("exit status {}", WEXITSTATUS(status))
                             : fmt::format("signal {}", WTERMSIG(status));
  }
  return {status == 0, text.substr(0, text.find('\n'))};
}

}  // namespace steinerfs::tools
