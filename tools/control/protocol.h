#pragma once

// What a command and the daemon of a mounted pool say to each other.
//
// The daemon opens with kHello. The command may then send passphrases and one kRequest, and later
// kCancel. The daemon answers with kOutput, kReport and kProgress in any order, and ends with
// kDone. Where it shuts down without having begun a request, it ends with kClosed instead, once
// its last commit is made and the pool is unlocked.

#include <string>
#include <vector>

#include "fs/base/bytes.h"
#include "fs/pool/types.h"
#include "tools/cli/verb.h"

namespace steinerfs::tools {

// A frame is its kind (u8), the size of its payload (u32), and the payload.
enum class FrameKind : std::uint8_t {
  kHello = 1,
  kPassphrase,
  kNewPassphrase,
  kRequest,
  kCancel,
  kOutput,
  kReport,
  kProgress,
  kDone,
  kClosed,
};

inline constexpr std::size_t kFrameHeaderSize = 5;
// A request may carry a code.
inline constexpr std::size_t kMaxPayloadSize = 16 * kMiB;

struct FrameHeader {
  FrameKind kind{};
  std::size_t size = 0;
};

struct Hello {
  struct Node {
    std::string path;
    std::uint64_t device = 0;  // both 0 while it is missing
    std::uint64_t inode = 0;

    bool operator==(const Node&) const = default;
  };

  pool::PoolId pool{};
  std::string mount_point;
  std::uint64_t mount_device = 0;
  std::vector<Node> nodes;
  bool closing = false;

  bool operator==(const Hello&) const = default;
};

// What a verb does to its pool.
enum class Access : std::uint8_t {
  kGlance,  // takes no lock and waits for no commit
  kRead,
  kWrite,
};

struct Request {
  Arguments arguments;
  Access access = Access::kGlance;
  std::string directory;           // what relative paths in the arguments start from
  std::vector<std::string> paths;  // the operands as nodes; none where they name the mount point

  bool operator==(const Request&) const = default;
};

struct Progress {
  std::string activity;
  std::uint64_t done = 0;
  std::uint64_t total = 0;

  bool operator==(const Progress&) const = default;
};

Bytes encode(const Hello& hello);
Bytes encode(const Request& request);
Bytes encode(const Progress& progress);
Bytes encode(Exit exit);

// On any bytes these take bounded time and memory, and throw only Error.
FrameHeader parse_frame_header(ByteView bytes);
Hello parse_hello(ByteView bytes);
Request parse_request(ByteView bytes);
Progress parse_progress(ByteView bytes);
Exit parse_exit(ByteView bytes);

}  // namespace steinerfs::tools
