#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "fs/files/files.h"
#include "fs/pool/maintenance.h"
#include "tools/control/job.h"

namespace steinerfs::tools {

inline constexpr Option kMemoryOption{"memory", "SIZE", "Keep to this much memory (512M)"};
inline constexpr Option kRateOption{"rate", "SIZE", "Move at most this many bytes a second"};

// The value of kMemoryOption.
std::size_t memory_budget(const Arguments& arguments);

// The key of `pool`, null if it is plain. Asks on the terminal where no passphrase is given.
std::shared_ptr<const crypt::MasterKey> unlock_pool(const pool::Pool& pool,
                                                    const std::optional<crypt::Secret>& passphrase,
                                                    Console& console);

// The open pool that a verb acts on, alike in the user's process and in the daemon.
class Target {
 public:
  struct Mount {
    std::string mount_point;
    files::Files* files = nullptr;
    // Call after changing the tree behind the kernel's back.
    std::function<void()> tree_repaired;
  };

  // Throws for a passphrase that is wrong, or that is given for a plain pool.
  Target(pool::Pool& pool, const Job& job, Console& console, std::optional<Mount> mount = {});

  pool::Pool& pool() const { return pool_; }
  const Job& job() const { return job_; }
  const std::optional<Mount>& mount() const { return mount_; }

  // Makes sure of the key. Throws Error(ENOKEY) where there is none to be had.
  void unlock();
  // Writable if the pool is writing at the first call.
  files::Files& files();
  // Commits and closes what files() opened.
  void close_files();

  // A path of the command line, as the user's process would see it.
  std::string absolute(const std::string& path) const;
  // The same, but spelled as the pool spells it where it leads to a member.
  std::string member_path(const std::string& path, const pool::PoolStatus& status) const;
  // Throws for a new node in the pool's own mount, where the daemon would wait for itself.
  void refuse_node_in_mount(const std::string& path) const;
  // Names each path of POOL that exists and holds no member. Call it after the verb, which may
  // take some in.
  void warn_of_strangers() const;
  // What to type for POOL in a next command.
  std::string operand_words() const;
  // Progress, cancelling and kRateOption.
  pool::JobOptions job_options() const;

 private:
  pool::Pool& pool_;
  const Job& job_;
  Console& console_;
  const std::optional<Mount> mount_;
  std::shared_ptr<const crypt::MasterKey> key_;
  std::unique_ptr<files::Files> own_files_;
};

}  // namespace steinerfs::tools
