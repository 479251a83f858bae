#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fs/base/descriptor.h"
#include "tools/control/protocol.h"

namespace steinerfs::tools {

struct Frame {
  FrameKind kind{};
  Bytes payload;
};

// One end of a control connection. One thread may send while another receives.
class Channel {
 public:
  explicit Channel(Descriptor socket) : socket_(std::move(socket)) {}

  int descriptor() const { return socket_.get(); }
  // As the kernel vouches for it.
  std::uint32_t peer_user() const;

  // False where the peer is gone, or takes nothing for some seconds and `keep_waiting` is null or
  // returns false. After that nothing more can be sent.
  bool send(FrameKind kind, ByteView payload, const std::function<bool()>& keep_waiting = {});
  // Whether a short frame could be sent at once.
  bool writable() const;
  // Whether a frame has begun to arrive, or the peer has gone, within `wait`.
  bool readable(std::chrono::milliseconds wait) const;
  // Empty where the peer is gone or stalls for some seconds. Throws Error for a bad header.
  std::optional<Frame> receive();

 private:
  bool send_bytes(ByteView bytes, const std::function<bool()>& keep_waiting);
  bool receive_bytes(ByteSpan bytes);

  Descriptor socket_;
};

// Control sockets are abstract, so they need no directory and vanish with their daemon. A random
// suffix keeps another user from taking the name first.
struct ControlSocket {
  Descriptor listener;
  std::string name;
};

ControlSocket listen_for_control();
// The names of all control sockets, from the kernel's list.
std::vector<std::string> control_socket_names();
std::optional<Channel> connect_for_control(const std::string& name);

}  // namespace steinerfs::tools
