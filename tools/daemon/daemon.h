#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>

#include "fs/base/event.h"
#include "fs/fuse/session.h"
#include "tools/control/server.h"
#include "tools/daemon/auto_repair.h"
#include "tools/daemon/monitor.h"
#include "tools/daemon/mount_settings.h"
#include "tools/daemon/running_jobs.h"

namespace steinerfs::tools {

// A mounted pool: its files, the kernel's session, the control channel and the watch on its health.
class Daemon final : private Service {
 public:
  struct Setup {
    std::unique_ptr<pool::Pool> pool;  // writing, unless the mount is to be read-only
    std::shared_ptr<ChangeSignal> changes;
    std::shared_ptr<const crypt::MasterKey> key;
    MountSettings settings;
    std::string mount_point;
    std::string source;
  };

  // The mount is usable once this returns.
  explicit Daemon(Setup setup);

  // Serves until the mount is gone or stop() is called, and makes the last commit.
  void serve();
  // Safe in a signal handler.
  void stop() const { stop_.set(); }

 private:
  Hello hello() override;
  std::optional<Exit> run(const Job& job, Console& console) override;

  Exit act(const Job& job, Console& console);
  void commit_for_job(Console& console);
  void observe(const pool::PoolStatus& status);
  bool closing();
  void shut_down();

  const MountSettings settings_;
  const std::string mount_point_;
  const std::shared_ptr<ChangeSignal> changes_;
  const Event stop_;

  // Held shared by each job, and exclusively to take the parts below apart.
  std::shared_mutex jobs_mutex_;
  std::unique_ptr<pool::Pool> pool_;
  std::unique_ptr<files::Files> files_;
  std::unique_ptr<fuse::Session> session_;
  std::unique_ptr<AutoRepair> auto_repair_;

  std::mutex hello_mutex_;  // guards hello_; session_ stays until hello_.closing is set
  Hello hello_;

  RunningJobs running_jobs_;
  std::unique_ptr<Monitor> monitor_;
  std::unique_ptr<ControlServer> server_;
};

}  // namespace steinerfs::tools
