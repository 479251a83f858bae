#pragma once

#include <map>
#include <set>
#include <string>

#include "fs/files/volume.h"

namespace steinerfs::files {

// A path to each of some inodes, found in a few walks of the tree under the volume's lock.
class Paths {
 public:
  Paths(const Volume& volume, const std::set<InodeId>& inodes);

  // "/a/b", or "<inode N>/b" where the names above are lost.
  std::string of(InodeId inode) const;

 private:
  struct Name {
    InodeId directory{};  // kNoInode until it is found
    std::string text;
  };

  bool want_with_ancestors(const Volume& volume, InodeId inode);

  std::map<InodeId, Name> names_;
};

}  // namespace steinerfs::files
