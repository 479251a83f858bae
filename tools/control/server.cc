#include "tools/control/server.h"

#include <sys/socket.h>

#include <cstring>

#include "fs/base/log.h"

namespace steinerfs::tools {
namespace {

constexpr std::size_t kMaxConnections = 128;
constexpr std::size_t kOutputFrameSize = 64 * kKiB;
constexpr std::chrono::milliseconds kProgressInterval{50};

// The console of a command at the other end of a channel.
class RemoteConsole final : public Console {
 public:
  RemoteConsole(Channel& channel, const Event& cancelling)
      : channel_(channel), cancelling_(cancelling) {}

  void write(std::string_view text) override {
    for (std::size_t at = 0; at < text.size(); at += kOutputFrameSize) {
      send(FrameKind::kOutput, bytes_of(text.substr(at, kOutputFrameSize)));
    }
  }

  void report(std::string_view line) override { send(FrameKind::kReport, bytes_of(line)); }

  // A command that is suspended must not hold up its job.
  void progress(std::string_view activity, std::uint64_t done, std::uint64_t total) override {
    const std::lock_guard lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    if (now - last_progress_ < kProgressInterval || !channel_.writable()) return;
    last_progress_ = now;
    channel_.send(FrameKind::kProgress, encode(Progress{std::string(activity), done, total}));
  }

  // All that can follow a request is kCancel or the end of the connection.
  bool cancelled() override { return cancelling_.is_set() || channel_.readable({}); }

  void send(FrameKind kind, ByteView payload) {
    const std::lock_guard lock(mutex_);
    channel_.send(kind, payload, [this] { return !cancelled(); });
  }

 private:
  Channel& channel_;
  const Event& cancelling_;
  std::mutex mutex_;  // guards sending and last_progress_
  std::chrono::steady_clock::time_point last_progress_;
};

crypt::Secret take_secret(Bytes& bytes) {
  crypt::Secret secret = crypt::Secret::copy_of(bytes);
  if (!bytes.empty()) explicit_bzero(bytes.data(), bytes.size());
  return secret;
}

}  // namespace

ControlServer::ControlServer(Service& service)
    : service_(service),
      socket_(listen_for_control()),
      acceptor_(&ControlServer::accept_connections, this) {}

ControlServer::~ControlServer() {
  if (acceptor_.joinable()) close(Exit::kFailed, "the daemon ended without a last commit");
}

void ControlServer::close(Exit exit, const std::string& failure) {
  {
    const std::lock_guard lock(outcome_mutex_);
    exit_ = exit;
    failure_ = failure;
  }
  cancelling_.set();
  closed_.set();
  acceptor_.join();
  connections_.clear();
}

void ControlServer::accept_connections() {
  while (await_readable(socket_.listener.get())) {
    std::erase_if(connections_, [](const std::future<void>& connection) {
      return connection.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    try {
      Descriptor socket(accept4(socket_.listener.get(), nullptr, nullptr, SOCK_CLOEXEC));
      if (!socket) throw system_error(errno, "accept");
      Channel channel(std::move(socket));
      const std::uint32_t user = channel.peer_user();
      if ((user != 0 && user != geteuid()) || connections_.size() >= kMaxConnections) continue;
      connections_.push_back(
          std::async(std::launch::async, &ControlServer::serve, this, std::move(channel)));
    } catch (const std::exception& failure) {
      // Out of descriptors or threads, most likely, and trying again at once would spin.
      log(Severity::kWarning, "cannot take a command: {}", failure.what());
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
  }
}

void ControlServer::serve(Channel channel) {
  try {
    if (!channel.send(FrameKind::kHello, encode(service_.hello()))) return;
    if (const auto job = receive_job(channel)) {
      RemoteConsole console(channel, cancelling_);
      if (const auto exit = service_.run(*job, console)) {
        console.send(FrameKind::kDone, encode(*exit));
        return;
      }
      closed_.wait();
    }
    if (!closed_.is_set()) return;
    const std::lock_guard lock(outcome_mutex_);
    if (!failure_.empty()) channel.send(FrameKind::kReport, bytes_of(failure_));
    channel.send(FrameKind::kClosed, encode(exit_));
  } catch (const std::exception& failure) {
    log(Severity::kWarning, "dropped a command: {}", failure.what());
  }
}

std::optional<Job> ControlServer::receive_job(Channel& channel) {
  Job job;
  while (await_readable(channel.descriptor())) {
    auto frame = channel.receive();
    if (!frame) break;
    if (frame->kind == FrameKind::kPassphrase && !job.passphrase) {
      job.passphrase = take_secret(frame->payload);
    } else if (frame->kind == FrameKind::kNewPassphrase && !job.new_passphrase) {
      job.new_passphrase = take_secret(frame->payload);
    } else if (frame->kind == FrameKind::kRequest) {
      job.request = parse_request(frame->payload);
      return job;
    } else {
      throw Error(EBADMSG, "a control message is out of order");
    }
  }
  return std::nullopt;
}

// False once the server is closed.
bool ControlServer::await_readable(int descriptor) const {
  std::array<pollfd, 2> entries = {pollfd{descriptor, POLLIN, 0}, closed_.readable()};
  while (entries[0].revents == 0 && entries[1].revents == 0) {
    poll(entries.data(), entries.size(), -1);
  }
  return entries[1].revents == 0;
}

}  // namespace steinerfs::tools
