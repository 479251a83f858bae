#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "fs/base/buffer.h"

namespace steinerfs::io {

// An open blob. Offsets, sizes and memory are multiples of Buffer::kAlignment.
class Blob {
 public:
  virtual ~Blob() = default;

  // Fills `into`; throws Error(ENODATA) where the blob ends sooner.
  virtual void read(std::uint64_t offset, ByteSpan into) = 0;
  virtual void write(std::uint64_t offset, const Buffers& pieces) = 0;
  // Makes the bytes durable, not the name. Never to be retried after a failure.
  virtual void sync() = 0;
  // Throws Error(ENOENT) if the blob was deleted, which writes and syncs do not notice.
  virtual void check_exists() = 0;
  virtual std::uint64_t size() = 0;

  // A descriptor on which io_uring may do the reads, writes and syncs, or -1. A blob that offers
  // one also promises that check_exists() and its destructor do not wait for the disk.
  virtual int ring_descriptor() const { return -1; }
};

enum class OpenMode {
  kRead,
  kUpdate,  // created if absent
  kCreate,  // emptied if present
};

struct BlobInfo {
  std::string name;  // within its folder
  std::uint64_t size = 0;
};

struct Owner {
  std::uint32_t user = 0;
  std::uint32_t group = 0;
};

struct DiskSpace {
  std::uint64_t capacity = 0;
  std::uint64_t free = 0;
};

// What is at a node's path now. For an absent node, the filesystem that it would be made on.
struct NodeFacts {
  bool exists = false;
  bool empty = true;  // lost+found aside
  bool writable = true;
  std::string real_path;  // with links resolved
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  std::string mount_point;
  Owner owner;
  DiskSpace space;
};

// All that a pool asks of a disk: named blobs, in folders named by a prefix up to a slash.
// Every call may block for ever or throw Error; Port and Batch bound the wait. Thread-safe.
class Node {
 public:
  virtual ~Node() = default;

  virtual NodeFacts inspect() = 0;
  // Durably makes an absent node, empty. `owner` is honoured where the caller may give files away.
  virtual void create(const Owner* owner) = 0;
  // Binds to what is at the path now, for all calls below.
  virtual void attach() = 0;
  // Throws unless the path still leads to what was attached.
  virtual DiskSpace check_attached() = 0;
  // False where another process holds a lock that conflicts.
  virtual bool try_lock(bool exclusive) = 0;
  virtual void unlock() = 0;

  // Throws Error(ENOENT) for an absent blob in kRead. Makes folders as needed otherwise.
  virtual std::shared_ptr<Blob> open(const std::string& name, OpenMode mode) = 0;
  // Atomically, within one folder.
  virtual void rename(const std::string& from, const std::string& to) = 0;
  // Makes the creation or renaming of this blob durable.
  virtual void sync_name(const std::string& name) = 0;
  // An absent blob is no error. A folder goes with its last blob.
  virtual void remove(const std::string& name) = 0;
  // The blobs and folders directly in `folder` ("." for the top); none if it is absent. Sizes cost
  // more.
  virtual std::vector<BlobInfo> list(const std::string& folder, bool with_sizes) = 0;

  // False for nodes in memory, whose calls then run on the caller's thread, in order.
  virtual bool may_block() const { return true; }
};

// Makes the Node for an absolute path, without touching it.
using NodeFactory = std::function<std::shared_ptr<Node>(const std::string& path)>;

}  // namespace steinerfs::io
