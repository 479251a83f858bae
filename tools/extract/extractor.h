#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>

#include "fs/base/descriptor.h"
#include "fs/files/check.h"
#include "tools/cli/console.h"

namespace steinerfs::tools {

// Copies files out of a pool into one directory, with their attributes, links and holes, and names
// on the console whatever it cannot copy. It overwrites nothing and follows no link, so it never
// writes outside that directory.
class Extractor {
 public:
  struct Totals {
    std::uint64_t files = 0;
    std::uint64_t bytes = 0;
    std::uint64_t damaged = 0;  // the pool could not give all of it
    std::uint64_t failed = 0;   // the destination would not take it
  };

  Extractor(files::Files& files, Console& console) : files_(files), console_(console) {}

  // Copies `path` of the pool to the same path below `destination`, which is made if it is absent.
  // Throws before it writes anything where `path` is not in the pool or is already there.
  Totals extract(const std::string& path, const std::string& destination);

 private:
  // A name in an open directory of the destination, and the path in the pool that it stands for.
  struct Place {
    int directory = -1;
    std::string name;
    std::string path;
  };

  using EntryVisitor = std::function<void(const std::string& name, files::InodeId)>;

  files::InodeId resolve(const std::vector<std::string>& names);
  void refuse_existing(const std::vector<std::string>& names, const std::string& destination);
  // False where entries are lost.
  bool for_each_entry(files::InodeId directory, const EntryVisitor& visit);
  void copy(files::InodeId inode, const Place& place);
  void copy_or_throw(files::InodeId inode, const Place& place);
  void copy_entries(files::InodeId inode, int directory, const std::string& path);
  void copy_contents(const files::Attributes& attributes, const Place& place);
  files::FileRange next_run(const files::Attributes& attributes, std::uint64_t offset);
  void copy_run(files::InodeId inode, files::FileRange run, int file,
                std::vector<files::FileRange>& lost);
  void restore_attributes(const files::Attributes& attributes, const Place& place);
  void report_damage(const std::string& path, std::string_view what);

  files::Files& files_;
  Console& console_;
  Descriptor root_;
  Totals totals_;
  std::uint64_t bytes_expected_ = 0;
  std::map<files::InodeId, std::string> first_links_;
  std::set<files::InodeId> ancestors_;  // a damaged tree may have a cycle
};

}  // namespace steinerfs::tools
