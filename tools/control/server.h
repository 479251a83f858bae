#pragma once

#include <future>
#include <list>
#include <thread>

#include "fs/base/event.h"
#include "tools/control/channel.h"
#include "tools/control/job.h"

namespace steinerfs::tools {

// What a ControlServer offers. Called from many threads.
class Service {
 public:
  virtual ~Service() = default;

  // Must not wait for a disk: every command on the machine asks.
  virtual Hello hello() = 0;
  // Empty, having done nothing, where the service is closing.
  virtual std::optional<Exit> run(const Job& job, Console& console) = 0;
};

// Serves this process's user and root on a control socket, with a thread for each connection.
class ControlServer {
 public:
  explicit ControlServer(Service& service);
  ~ControlServer();

  const std::string& name() const { return socket_.name; }
  // Cancels the jobs that are running, and all later ones.
  void cancel_jobs() { cancelling_.set(); }
  // Tells those who are still connected how the last commit went, and stops serving.
  void close(Exit exit, const std::string& failure);

 private:
  void accept_connections();
  void serve(Channel channel);
  std::optional<Job> receive_job(Channel& channel);
  bool await_readable(int descriptor) const;

  Service& service_;
  const ControlSocket socket_;
  const Event cancelling_;
  const Event closed_;

  std::mutex outcome_mutex_;  // guards the next two
  Exit exit_ = Exit::kFailed;
  std::string failure_;

  std::list<std::future<void>> connections_;  // the acceptor's own
  std::thread acceptor_;
};

}  // namespace steinerfs::tools
