#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fs/files/files.h"

namespace steinerfs::files {

struct CheckOptions {
  // JobReport::lost of a scrub.
  std::vector<pool::Range> lost;
  // In an encrypted pool, reads all file data and checks its tags. Does nothing in a plain one.
  bool authenticate = false;
  // Mends counts, cuts unreadable nodes out of the tree, puts files that no name leads to under
  // /lost+found, and commits. Damaged files stay as they are. EROFS where files.read_only().
  bool repair = false;
  // Called now and then with the number of inodes seen, perhaps under the lock. Return false to
  // stop with ECANCELED.
  std::function<bool(std::uint64_t inodes)> progress;
};

struct FileRange {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  auto operator<=>(const FileRange&) const = default;
};

struct DamagedFile {
  InodeId inode{};
  // From the root, as "/a/b". Where no name leads to it, it starts with "<inode N>".
  std::string path;
  // In order, and apart. None where it is the attributes or the entries that are lost.
  std::vector<FileRange> ranges;
};

struct CheckReport {
  static constexpr std::size_t kMaxProblems = 1000;
  static constexpr std::size_t kMaxDamagedFiles = 100'000;

  std::uint64_t files = 0;  // all but directories
  std::uint64_t directories = 0;
  std::uint64_t bytes = 0;  // of file data
  std::uint64_t tree_nodes = 0;

  // Faults of the tree, a line for each of the first kMaxProblems. A line may hold any byte.
  std::vector<std::string> problems;
  std::uint64_t problems_found = 0;
  std::uint64_t problems_left = 0;  // fewer than were found only after a repair

  std::vector<DamagedFile> damaged_files;  // the first kMaxDamagedFiles, by inode
  std::uint64_t damaged_file_count = 0;

  bool clean() const { return problems_left == 0 && damaged_file_count == 0; }
};

// Checks the structure of the tree, names, link counts, reachability and the live bytes of each
// segment, in bounded memory. Works beside other users of `files`, whose changes wait while the
// tree is walked.
CheckReport check(Files& files, const CheckOptions& options);

}  // namespace steinerfs::files
