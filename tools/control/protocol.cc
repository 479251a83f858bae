#include "tools/control/protocol.h"

namespace steinerfs::tools {
namespace {

constexpr std::uint32_t kProtocolVersion = 1;
constexpr std::size_t kMaxListSize = 4096;
constexpr std::size_t kMaxOptions = 64;

void write_texts(ByteWriter& writer, const std::vector<std::string>& texts) {
  writer.varint(texts.size());
  for (const std::string& text : texts) writer.text(text);
}

std::vector<std::string> read_texts(ByteReader& reader) {
  std::vector<std::string> texts(reader.varint(kMaxListSize));
  for (std::string& text : texts) text = reader.text();
  return texts;
}

void expect_end(const ByteReader& reader) {
  if (!reader.done()) throw Error(EBADMSG, "a control message has bytes left over");
}

void expect_absolute(const std::string& path) {
  if (!path.starts_with('/') || path.find('\0') != std::string::npos) {
    throw Error(EBADMSG, "a path in a control message is not absolute");
  }
}

}  // namespace

Bytes encode(const Hello& hello) {
  ByteWriter writer;
  writer.u32(kProtocolVersion);
  writer.raw(hello.pool);
  writer.text(hello.mount_point);
  writer.u64(hello.mount_device);
  writer.varint(hello.nodes.size());
  for (const Hello::Node& node : hello.nodes) {
    writer.text(node.path);
    writer.u64(node.device);
    writer.u64(node.inode);
  }
  writer.varint(hello.closing ? 1 : 0);
  return writer.take();
}

Hello parse_hello(ByteView bytes) {
  ByteReader reader(bytes);
  if (reader.u32() != kProtocolVersion) {
    throw Error(EPROTONOSUPPORT, "the daemon is of another version of SteinerFS");
  }
  Hello hello;
  hello.pool = reader.array<sizeof hello.pool>();
  hello.mount_point = reader.text();
  expect_absolute(hello.mount_point);
  hello.mount_device = reader.u64();
  hello.nodes.resize(reader.varint(kMaxListSize));
  for (Hello::Node& node : hello.nodes) node = {reader.text(), reader.u64(), reader.u64()};
  hello.closing = reader.varint(1) != 0;
  expect_end(reader);
  return hello;
}

Bytes encode(const Request& request) {
  ByteWriter writer;
  writer.text(request.arguments.verb);
  write_texts(writer, request.arguments.operands);
  writer.varint(request.arguments.options.size());
  for (const auto& [name, values] : request.arguments.options) {
    writer.text(name);
    write_texts(writer, values);
  }
  writer.varint(number(request.access));
  writer.text(request.directory);
  write_texts(writer, request.paths);
  return writer.take();
}

Request parse_request(ByteView bytes) {
  ByteReader reader(bytes);
  Request request;
  request.arguments.verb = reader.text();
  request.arguments.operands = read_texts(reader);
  for (std::size_t left = reader.varint(kMaxOptions); left > 0; --left) {
    const std::string name = reader.text();
    request.arguments.options[name] = read_texts(reader);
  }
  request.access = static_cast<Access>(reader.varint(number(Access::kWrite)));
  request.directory = reader.text();
  request.paths = read_texts(reader);
  expect_end(reader);
  expect_absolute(request.directory);
  for (const std::string& path : request.paths) expect_absolute(path);
  return request;
}

Bytes encode(const Progress& progress) {
  ByteWriter writer;
  writer.text(progress.activity);
  writer.u64(progress.done);
  writer.u64(progress.total);
  return writer.take();
}

Progress parse_progress(ByteView bytes) {
  ByteReader reader(bytes);
  Progress progress{reader.text(), reader.u64(), reader.u64()};
  expect_end(reader);
  return progress;
}

Bytes encode(Exit exit) { return {number(exit)}; }

Exit parse_exit(ByteView bytes) {
  ByteReader reader(bytes);
  const auto exit = static_cast<Exit>(reader.varint(number(Exit::kCancelled)));
  expect_end(reader);
  return exit;
}

FrameHeader parse_frame_header(ByteView bytes) {
  ByteReader reader(bytes);
  const FrameHeader header{static_cast<FrameKind>(reader.u8()), reader.u32()};
  if (header.kind < FrameKind::kHello || header.kind > FrameKind::kClosed ||
      header.size > kMaxPayloadSize) {
    throw Error(EBADMSG, "a control message is of an unknown kind, or too long");
  }
  return header;
}

}  // namespace steinerfs::tools
