#include "tools/control/client.h"

namespace steinerfs::tools {
namespace {

constexpr std::chrono::seconds kHelloPatience{2};
constexpr std::chrono::milliseconds kCancelCheck{50};

std::optional<Hello> receive_hello(Channel& channel) {
  try {
    const auto frame = channel.receive();
    if (frame && frame->kind == FrameKind::kHello) return parse_hello(frame->payload);
    return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;  // not a daemon that this command can talk to
  }
}

}  // namespace

std::optional<DaemonLink> DaemonLink::find(const std::vector<std::string>& socket_names,
                                           const std::function<bool(const DaemonLink&)>& wanted) {
  std::vector<Channel> channels;
  for (const std::string& name : socket_names) {
    auto channel = connect_for_control(name);
    if (!channel) continue;
    const std::uint32_t user = channel->peer_user();
    if (user == 0 || user == geteuid() || geteuid() == 0) channels.push_back(std::move(*channel));
  }

  const auto deadline = std::chrono::steady_clock::now() + kHelloPatience;
  while (!channels.empty() && std::chrono::steady_clock::now() < deadline) {
    const auto ready =
        std::ranges::find_if(channels, [](const Channel& channel) { return channel.readable({}); });
    if (ready == channels.end()) {
      channels.front().readable(std::chrono::milliseconds(5));
      continue;
    }
    Channel channel = std::move(*ready);
    channels.erase(ready);
    if (auto hello = receive_hello(channel)) {
      DaemonLink link(std::move(channel), std::move(*hello));
      if (wanted(link)) return link;
    }
  }
  return std::nullopt;
}

DaemonLink::Ending DaemonLink::run(const Job& job, Console& console) {
  // Where sending fails, what the daemon said last is still there to be read.
  if (job.passphrase) channel_.send(FrameKind::kPassphrase, job.passphrase->view());
  if (job.new_passphrase) channel_.send(FrameKind::kNewPassphrase, job.new_passphrase->view());
  channel_.send(FrameKind::kRequest, encode(job.request));

  for (bool cancel_sent = false;;) {
    if (!cancel_sent && console.cancelled()) {
      channel_.send(FrameKind::kCancel, {});
      cancel_sent = true;
    }
    if (!channel_.readable(kCancelCheck)) continue;
    const auto frame = channel_.receive();
    if (!frame) {
      throw Error(ECONNRESET, "{}: the daemon has died; run 'steinerfs unmount' and mount again",
                  hello_.mount_point);
    }
    switch (frame->kind) {
      case FrameKind::kOutput:
        console.write(text_of(frame->payload));
        break;
      case FrameKind::kReport:
        console.report(text_of(frame->payload));
        break;
      case FrameKind::kProgress: {
        const Progress progress = parse_progress(frame->payload);
        console.progress(progress.activity, progress.done, progress.total);
        break;
      }
      case FrameKind::kDone:
      case FrameKind::kClosed:
        return {frame->kind == FrameKind::kClosed, parse_exit(frame->payload)};
      default:
        throw Error(EBADMSG, "{}: the daemon's answer is out of order", hello_.mount_point);
    }
  }
}

void DaemonLink::await_close(Console& console) {
  const auto notice_time = std::chrono::steady_clock::now() + std::chrono::seconds(3);
  for (bool noticed = false; !channel_.readable(kCancelCheck);) {
    console.check_cancelled();
    if (std::chrono::steady_clock::now() > notice_time && !std::exchange(noticed, true)) {
      console.report(fmt::format("waiting for the last commit of {}", hello_.mount_point));
    }
  }
}

}  // namespace steinerfs::tools
