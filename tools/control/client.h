#pragma once

#include <functional>
#include <optional>

#include "tools/control/channel.h"
#include "tools/control/job.h"

namespace steinerfs::tools {

// A command's connection to a daemon that has said hello.
class DaemonLink {
 public:
  // How a conversation ended.
  struct Ending {
    // The daemon shut down instead of running a job. `exit` is then about its last commit.
    bool closed = false;
    Exit exit = Exit::kDone;
  };

  // The first daemon behind `socket_names` that `wanted` takes. Only root's and this user's are
  // asked, unless this user is root. One that says nothing for two seconds is passed over.
  static std::optional<DaemonLink> find(const std::vector<std::string>& socket_names,
                                        const std::function<bool(const DaemonLink&)>& wanted);

  const Hello& hello() const { return hello_; }
  std::uint32_t user() const { return channel_.peer_user(); }

  // Runs a job in the daemon, as though on `console`.
  Ending run(const Job& job, Console& console);
  // Waits until the daemon has unlocked its pool.
  void await_close(Console& console);

 private:
  DaemonLink(Channel channel, Hello hello)
      : channel_(std::move(channel)), hello_(std::move(hello)) {}

  Channel channel_;
  Hello hello_;
};

}  // namespace steinerfs::tools
