#include "tools/control/channel.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>
#include <set>

#include "fs/base/random.h"
#include "tools/cli/text.h"
#include "tools/host/process.h"

namespace steinerfs::tools {
namespace {

constexpr std::string_view kSocketPrefix = "steinerfs-control-";
constexpr std::size_t kSuffixBytes = 12;
constexpr std::chrono::seconds kStallLimit{5};

bool await_socket(int socket, short events, std::chrono::milliseconds wait) {
  pollfd entry{.fd = socket, .events = events, .revents = 0};
  int ready = 0;
  do {
    ready = poll(&entry, 1, static_cast<int>(wait.count()));
  } while (ready < 0 && errno == EINTR);
  return ready > 0;
}

Descriptor new_socket() {
  Descriptor result(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (!result) throw system_error(errno, "the control socket");
  return result;
}

// `call` is bind or connect.
bool use_address(int (*call)(int, const sockaddr*, socklen_t), int socket,
                 const std::string& name) {
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  const std::size_t size = name.copy(&address.sun_path[1], sizeof address.sun_path - 1);
  return call(socket, reinterpret_cast<const sockaddr*>(&address),
              static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + size)) == 0;
}

}  // namespace

std::uint32_t Channel::peer_user() const {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (getsockopt(socket_.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
    throw system_error(errno, "the control socket");
  }
  return peer.uid;
}

bool Channel::send(FrameKind kind, ByteView payload, const std::function<bool()>& keep_waiting) {
  ByteWriter header;
  header.u8(number(kind));
  header.u32(static_cast<std::uint32_t>(payload.size()));
  if (send_bytes(header.view(), keep_waiting) && send_bytes(payload, keep_waiting)) return true;
  shutdown(socket_.get(), SHUT_WR);
  return false;
}

bool Channel::writable() const { return await_socket(socket_.get(), POLLOUT, {}); }

bool Channel::readable(std::chrono::milliseconds wait) const {
  return await_socket(socket_.get(), POLLIN, wait);
}

std::optional<Frame> Channel::receive() {
  std::array<std::uint8_t, kFrameHeaderSize> bytes{};
  if (!receive_bytes(bytes)) return std::nullopt;
  const FrameHeader header = parse_frame_header(bytes);
  Frame frame{header.kind, Bytes(header.size)};
  if (!receive_bytes(frame.payload)) return std::nullopt;
  return frame;
}

bool Channel::send_bytes(ByteView bytes, const std::function<bool()>& keep_waiting) {
  while (!bytes.empty()) {
    const ssize_t sent =
        ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent > 0) {
      bytes = bytes.subspan(sent);
    } else if (errno != EAGAIN || (!await_socket(socket_.get(), POLLOUT, kStallLimit) &&
                                   !(keep_waiting && keep_waiting()))) {
      return false;
    }
  }
  return true;
}

bool Channel::receive_bytes(ByteSpan bytes) {
  const auto deadline = std::chrono::steady_clock::now() + kStallLimit;
  while (!bytes.empty()) {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left.count() <= 0 || !readable(left)) return false;
    const ssize_t got = recv(socket_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT);
    if (got <= 0) return false;
    bytes = bytes.subspan(got);
  }
  return true;
}

ControlSocket listen_for_control() {
  std::array<std::uint8_t, kSuffixBytes> suffix{};
  fill_random(suffix);
  ControlSocket result{new_socket(), std::string(kSocketPrefix) + hex(suffix)};
  if (!use_address(bind, result.listener.get(), result.name) ||
      listen(result.listener.get(), SOMAXCONN) != 0) {
    throw system_error(errno, "the control socket");
  }
  return result;
}

std::vector<std::string> control_socket_names() {
  std::set<std::string> names;
  for (const std::string& line : split(read_proc_file("/proc/net/unix"), '\n')) {
    const std::size_t start = line.find(" @");
    if (start == std::string::npos) continue;
    const std::string name = line.substr(start + 2);
    if (name.starts_with(kSocketPrefix) && name.size() == kSocketPrefix.size() + 2 * kSuffixBytes) {
      names.insert(name);
    }
  }
  return {names.begin(), names.end()};
}

std::optional<Channel> connect_for_control(const std::string& name) {
  Descriptor socket = new_socket();
  if (!use_address(connect, socket.get(), name)) return std::nullopt;
  return Channel(std::move(socket));
}

}  // namespace steinerfs::tools
