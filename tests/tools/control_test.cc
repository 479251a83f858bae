#include <gmock/gmock.h>

#include "tests/tools/command.h"
#include "tools/control/client.h"
#include "tools/control/server.h"

namespace steinerfs::tools {
namespace {

const Hello kSampleHello{.pool = {1, 2}, .mount_point = "/m", .nodes = {{"/d\xff", 3, 4}}};
const Request kSampleRequest{
    .arguments = {.verb = "repair", .operands = {"d\n"}, .options = {{"replace", {"a=b", "c=d"}}}},
    .access = Access::kWrite,
    .directory = "/",
    .paths = {"/d\n"}};

TEST(Protocol, MessagesSurviveTheTrip) {
  EXPECT_EQ(parse_hello(encode(kSampleHello)), kSampleHello);
  EXPECT_EQ(parse_request(encode(kSampleRequest)), kSampleRequest);
  EXPECT_EQ(parse_progress(encode(Progress{"scrub", 1, 2})), (Progress{"scrub", 1, 2}));
  EXPECT_EQ(parse_exit(encode(Exit::kCancelled)), Exit::kCancelled);
}

TEST(Protocol, RefusesWhatIsCutShortOrTooLong) {
  const Bytes whole = encode(kSampleRequest);
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_THROW(parse_request(ByteView(whole).first(size)), Error);
  }
  EXPECT_THROW(parse_frame_header(Bytes{4, 0xff, 0xff, 0xff, 0xff}), Error);
  EXPECT_THROW(parse_frame_header(Bytes{0, 0, 0, 0, 0}), Error);
}

class Control : public testing::Test, public Service {
 protected:
  Hello hello() override { return kSampleHello; }
  std::optional<Exit> run(const Job& job, Console& console) override { return body_(job, console); }

  DaemonLink link() {
    return DaemonLink::find({server_.name()}, [](const DaemonLink&) { return true; }).value();
  }

  std::function<std::optional<Exit>(const Job&, Console&)> body_;
  RecordingConsole console_;
  ControlServer server_{*this};
};

TEST_F(Control, ASocketIsFoundInTheKernelsList) {
  EXPECT_THAT(control_socket_names(), testing::Contains(server_.name()));
  EXPECT_EQ(link().hello(), kSampleHello);
  EXPECT_EQ(link().user(), geteuid());
}

TEST_F(Control, AJobRunsAsThoughOnTheCommandsConsole) {
  const std::string output(3 * kMiB, 'x');
  body_ = [&](const Job& job, Console& console) {
    EXPECT_EQ(job.request, kSampleRequest);
    console.progress("repair", 1, 2);
    console.report(text_of(job.passphrase.value().view()));
    console.write(output);
    return Exit::kUnhealthy;
  };
  const auto ending =
      link().run({kSampleRequest, crypt::Secret::copy_of(bytes_of("pw"))}, console_);
  EXPECT_FALSE(ending.closed);
  EXPECT_EQ(ending.exit, Exit::kUnhealthy);
  EXPECT_TRUE(console_.out == output);
  EXPECT_EQ(console_.err, "pw\n");
  EXPECT_EQ(console_.progress_calls, 1);
}

TEST_F(Control, AJobIsCancelledByItsCommandOrByThatCommandsDeath) {
  std::atomic<int> cancelled = 0;
  body_ = [&](const Job&, Console& console) {
    while (!console.cancelled()) std::this_thread::yield();
    ++cancelled;
    cancelled.notify_all();
    return Exit::kCancelled;
  };
  console_.cancel = true;
  EXPECT_EQ(link().run({kSampleRequest}, console_).exit, Exit::kCancelled);
  {
    Channel channel = connect_for_control(server_.name()).value();
    ASSERT_TRUE(channel.receive());
    channel.send(FrameKind::kRequest, encode(kSampleRequest));
  }
  cancelled.wait(1);
  server_.close(Exit::kDone, "");
  EXPECT_EQ(cancelled, 2);
}

TEST_F(Control, ACommandLearnsHowTheLastCommitWent) {
  body_ = [](const Job&, Console&) { return std::nullopt; };
  DaemonLink connected = link();
  const std::jthread closer([&] { server_.close(Exit::kFailed, "no disks"); });
  const auto ending = connected.run({kSampleRequest}, console_);
  EXPECT_TRUE(ending.closed);
  EXPECT_EQ(ending.exit, Exit::kFailed);
  EXPECT_EQ(console_.err, "no disks\n");
}

TEST_F(Control, NonsenseEndsOnlyItsOwnConnection) {
  Channel channel = connect_for_control(server_.name()).value();
  ASSERT_TRUE(channel.receive());
  channel.send(FrameKind::kRequest, bytes_of("\xff\xff\xff"));
  EXPECT_FALSE(channel.receive());
  EXPECT_EQ(link().hello(), kSampleHello);
}

}  // namespace
}  // namespace steinerfs::tools
