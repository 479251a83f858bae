#pragma once

#include "fs/pool/stripes/window.h"

namespace steinerfs::pool {

struct Contradictions {
  std::uint64_t columns = 0;
  // By position, the blocks that were found to be wrong.
  std::vector<std::uint64_t> wrong_blocks;
  // Columns in which no single node explains it.
  std::uint64_t unexplained = 0;
};

// Checks that the known blocks of each column obey the code, which checksums cannot show of a block
// that was wrong before it got its checksum. Where leaving out exactly one node makes a column
// agree, that node's blocks are corrected in the window.
Contradictions check_parity(Window& window);

}  // namespace steinerfs::pool
