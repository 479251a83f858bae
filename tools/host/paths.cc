#include "tools/host/paths.h"

#include <fcntl.h>
#include <glob.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>
#include <future>
#include <mutex>
#include <set>
#include <thread>

#include "tools/cli/text.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {
namespace {

constexpr std::chrono::seconds kPathPatience{2};
constexpr std::string_view kWildcards = "*?[]{}";

// The questions that have gone unanswered for too long. Asking one again would cost another wait
// and another stuck thread.
class OverdueQuestions {
 public:
  static OverdueQuestions& instance() {
    static auto* const questions = new OverdueQuestions;  // stuck threads outlive main()
    return *questions;
  }

  std::mutex mutex;
  std::set<std::string> questions;
};

// The result of `function` for each argument, where it comes in time.
template <typename Result>
std::vector<std::optional<Result>> ask_with_patience(Result (*function)(const std::string&),
                                                     const std::vector<std::string>& arguments) {
  OverdueQuestions& overdue = OverdueQuestions::instance();
  std::vector<std::future<Result>> futures;
  for (const std::string& argument : arguments) {
    const std::lock_guard lock(overdue.mutex);
    futures.emplace_back();
    if (overdue.questions.contains(argument)) continue;
    std::promise<Result> promise;
    futures.back() = promise.get_future();
    std::thread([&overdue, function, argument, answer = std::move(promise)]() mutable {
      Result result = function(argument);
      const std::lock_guard thread_lock(overdue.mutex);
      overdue.questions.erase(argument);
      answer.set_value(std::move(result));
    }).detach();
  }

  const auto deadline = std::chrono::steady_clock::now() + kPathPatience;
  std::vector<std::optional<Result>> results(arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!futures[i].valid()) continue;
    futures[i].wait_until(deadline);
    const std::lock_guard lock(overdue.mutex);
    if (futures[i].wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      results[i] = futures[i].get();
    } else {
      overdue.questions.insert(arguments[i]);
    }
  }
  return results;
}

PathFacts look_at(const std::string& path) {
  std::string real(PATH_MAX, '\0');
  if (realpath(path.c_str(), real.data()) == nullptr) return {.answered = true, .error = errno};
  real.resize(real.find('\0'));
  // Another user's FUSE mount tells its device only when nothing else is asked for.
  struct statx facts{};
  if (statx(AT_FDCWD, real.c_str(), AT_STATX_DONT_SYNC, STATX_INO | STATX_UID, &facts) != 0 &&
      statx(AT_FDCWD, real.c_str(), AT_STATX_DONT_SYNC, 0, &facts) != 0) {
    return {.answered = true, .error = errno, .real_path = real};
  }
  return {.answered = true,
          .real_path = real,
          .device = makedev(facts.stx_dev_major, facts.stx_dev_minor),
          .inode = facts.stx_ino,
          .owner = facts.stx_uid};
}

std::vector<std::string> run_glob(const std::string& pattern) {
  glob_t found{};
  std::vector<std::string> paths;
  if (glob(pattern.c_str(), GLOB_BRACE, nullptr, &found) == 0) {
    paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  globfree(&found);
  return paths;
}

std::string escape_wildcards(const std::string& text) {
  std::string result;
  for (const char byte : text) {
    if (byte == '\\' || kWildcards.find(byte) != std::string_view::npos) result += '\\';
    result += byte;
  }
  return result;
}

// glob(3) would look at each match in turn and hang on one bad node, so it gets the pattern only
// up to the last wildcard.
std::vector<std::string> match_glob(const std::string& word, const std::string& directory,
                                    Matches matches) {
  const std::size_t cut = std::min(word.find('/', word.find_last_of(kWildcards)), word.size());
  const std::string pattern = absolute_path(word.substr(0, cut), escape_wildcards(directory));
  std::vector<std::string> paths =
      ask_with_patience(run_glob, {pattern})[0].value_or(std::vector<std::string>());
  for (std::string& path : paths) path = absolute_path(path.append(word, cut), "/");

  const std::vector<PathFacts> facts = probe_paths(paths);
  std::vector<std::string> result;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const int error = facts[i].error;
    if (error == ENOTDIR || (error == ENOENT && matches == Matches::kExisting)) continue;
    result.push_back(paths[i]);
  }
  return result;
}

}  // namespace

std::string working_directory() {
  std::string path(PATH_MAX, '\0');
  // Absolute paths must work from a directory that was deleted.
  return getcwd(path.data(), path.size()) != nullptr ? path.c_str() : "/proc/self/cwd";
}

std::string absolute_path(const std::string& path, const std::string& directory) {
  if (path.empty()) throw UsageError("a path is empty");
  std::string result = path.starts_with('/') || directory == "/" ? "" : directory;
  // A ".." after a name stays, since the name may be a symbolic link.
  bool after_name = false;
  for (const std::string& part : split(path, '/')) {
    if (part.empty() || part == ".") continue;
    if (part == ".." && !after_name) {
      if (!result.empty()) result.erase(result.rfind('/'));
    } else {
      result += "/" + part;
      after_name = true;
    }
  }
  return result.empty() ? "/" : result;
}

std::vector<std::string> absolute_paths(const std::vector<std::string>& paths,
                                        const std::string& directory) {
  std::vector<std::string> result = paths;
  for (std::string& path : result) path = absolute_path(path, directory);
  return result;
}

bool is_within(const std::string& path, const std::string& directory) {
  return directory == "/" || path == directory || path.starts_with(directory + "/");
}

std::vector<PathFacts> probe_paths(const std::vector<std::string>& paths) {
  std::vector<PathFacts> result;
  for (const auto& facts : ask_with_patience(look_at, paths)) {
    result.push_back(facts.value_or(PathFacts()));
  }
  return result;
}

PathFacts probe_path(const std::string& path) { return probe_paths({path})[0]; }

std::string resolve_existing_part(const std::string& path) {
  const PathFacts facts = probe_path(path);
  if (facts.exists()) return facts.real_path;
  const std::size_t slash = path.rfind('/');
  return slash == 0 ? path : resolve_existing_part(path.substr(0, slash)) + path.substr(slash);
}

bool is_glob(const std::string& word) { return word.find_first_of("*?[{") != std::string::npos; }

std::vector<std::string> expand_globs(const std::vector<std::string>& words,
                                      const std::string& directory, Matches matches) {
  std::vector<std::string> paths;
  for (const std::string& word : words) {
    const std::string literal = absolute_path(word, directory);
    std::vector<std::string> found;
    if (is_glob(word) && !probe_path(literal).exists()) {
      found = match_glob(word, directory, matches);
    }
    if (found.empty()) found = {literal};
    paths.insert(paths.end(), found.begin(), found.end());
  }
  return paths;
}

}  // namespace steinerfs::tools
