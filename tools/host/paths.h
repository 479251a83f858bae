#pragma once

// A node's path may lead to a server that never answers. Nothing here waits for one.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace steinerfs::tools {

std::string working_directory();

// `path` as seen from `directory`, without touching either. Throws UsageError if it is empty.
std::string absolute_path(const std::string& path, const std::string& directory);
std::vector<std::string> absolute_paths(const std::vector<std::string>& paths,
                                        const std::string& directory);
// Whether `path` is `directory` or lies below it, going by their spelling.
bool is_within(const std::string& path, const std::string& directory);

struct PathFacts {
  bool answered = false;
  int error = 0;  // an errno, where it answered
  std::string real_path;
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  std::uint32_t owner = 0;

  bool exists() const { return answered && error == 0; }
};

// Looks at all paths at once, for two seconds at the most.
std::vector<PathFacts> probe_paths(const std::vector<std::string>& paths);
PathFacts probe_path(const std::string& path);
// An absolute path without symbolic links, as far as it exists.
std::string resolve_existing_part(const std::string& path);

bool is_glob(const std::string& word);

// What a glob is matched against.
enum class Matches {
  kExisting,  // the whole pattern
  kPossible,  // the pattern up to its last wildcard: "disk*/tank" needs only the disks
};

// Absolute paths, with each glob replaced by its matches. A word that names something as it
// stands, or that matches nothing, is kept.
std::vector<std::string> expand_globs(const std::vector<std::string>& words,
                                      const std::string& directory,
                                      Matches matches = Matches::kExisting);

}  // namespace steinerfs::tools
