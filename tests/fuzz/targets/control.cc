// One frame of the control channel: whatever is accepted must survive being sent on.

#include "tests/fuzz/targets/targets.h"
#include "tools/control/protocol.h"

namespace steinerfs::fuzz {
namespace {

using tools::FrameKind;

template <typename Parse>
void parse_and_resend(ByteView payload, const Parse& parse) {
  const auto message = parse(payload);
  require(parse(tools::encode(message)) == message, "a message survives being sent");
}

bool run_control(ByteView input) {
  return succeeds([input] {
    ByteReader in(input);
    const FrameKind kind = tools::parse_frame_header(in.raw(tools::kFrameHeaderSize)).kind;
    // All the rest is the payload, or most mutations would end at the size in the header.
    if (kind == FrameKind::kHello) parse_and_resend(in.rest(), tools::parse_hello);
    if (kind == FrameKind::kRequest) parse_and_resend(in.rest(), tools::parse_request);
    if (kind == FrameKind::kProgress) parse_and_resend(in.rest(), tools::parse_progress);
    if (kind == FrameKind::kDone) parse_and_resend(in.rest(), tools::parse_exit);
  });
}

Bytes frame(FrameKind kind, const Bytes& payload) {
  ByteWriter out;
  out.u32(static_cast<std::uint32_t>(payload.size()));
  out.raw(payload);
  return tagged(number(kind), out.view());
}

std::vector<Bytes> control_seeds() {
  tools::Request request{.access = tools::Access::kWrite, .directory = "/", .paths = {"/d0"}};
  request.arguments.verb = "repair";
  request.arguments.operands = {"d0", "d1"};
  request.arguments.options["replace"] = {"d1=d2"};
  const tools::Hello hello{.mount_point = "/mnt", .nodes = {{"/d0", 1, 2}, {"/d1"}}};
  return {frame(FrameKind::kHello, tools::encode(hello)),
          frame(FrameKind::kRequest, tools::encode(request)),
          frame(FrameKind::kProgress, tools::encode(tools::Progress{"scrub", 1, 2})),
          frame(FrameKind::kDone, tools::encode(tools::Exit::kDone))};
}

}  // namespace

Target control_target() { return {"control", run_control, control_seeds}; }

}  // namespace steinerfs::fuzz
