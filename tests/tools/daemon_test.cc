#include <gmock/gmock.h>

#include "tools/daemon/auto_repair.h"
#include "tools/daemon/monitor.h"
#include "tools/daemon/mount_settings.h"
#include "tools/report/status_report.h"

namespace steinerfs::tools {
namespace {

using namespace std::chrono_literals;
using pool::NodeState;
using testing::ElementsAre;
using testing::HasSubstr;

MountSettings settings_for(const std::string& options) {
  return parse_mount_settings({.options = {{"options", {options}}}});
}

TEST(MountSettings, TakeALineOfFstab) {
  const MountSettings settings = settings_for(
      "defaults,nofail,noatime,_netdev,x-systemd.after=a,ro,nosuid,memory=64M,heal_after=2h,"
      "on-change=\"mail a,b\",passphrase-file=/k\\,1");
  EXPECT_TRUE(settings.read_only);
  EXPECT_THAT(settings.flags, ElementsAre("nosuid"));
  EXPECT_EQ(settings.memory, 64 * kMiB);
  EXPECT_EQ(settings.heal_after, 2h);
  EXPECT_EQ(settings.on_change, "mail a,b");
  EXPECT_EQ(settings.arguments.text("passphrase-file"), "/k,1");
}

TEST(MountSettings, RefuseWhatTheyWouldNotHonour) {
  for (const char* options : {"frob", "memory", "memory=1M", "wait=soon", "remount", "a=\"b"}) {
    EXPECT_THROW(settings_for(options), UsageError) << options;
  }
}

pool::PoolStatus status_with(const std::vector<NodeState>& states) {
  pool::PoolStatus status{.health = pool::Health::kDegraded, .tolerates_now = 1};
  for (const NodeState state : states) {
    const auto id = static_cast<std::uint32_t>(status.nodes.size());
    status.nodes.push_back(
        {.id = pool::NodeId{id}, .path = fmt::format("/d{}", id), .state = state});
  }
  return status;
}

TEST(RepairSchedule, CatchesUpAfterAPauseAndBacksOff) {
  RepairSchedule schedule(std::nullopt);
  const auto start = RepairSchedule::Clock::now();
  schedule.observe(status_with({NodeState::kMissing, NodeState::kOnline}), start);
  EXPECT_FALSE(schedule.next());
  schedule.observe(status_with({NodeState::kStale}), start);
  schedule.observe(status_with({NodeState::kStale}), start + 10s);
  EXPECT_EQ(schedule.next().value().due, start + 30s);
  schedule.attempted(*schedule.next(), start + 30s);
  schedule.attempted(*schedule.next(), start + 60s);
  EXPECT_EQ(schedule.next().value().due, start + 120s);
  schedule.observe(status_with({NodeState::kOnline}), start + 70s);
  EXPECT_FALSE(schedule.next());
}

TEST(RepairSchedule, RetiresNoNodeBeforeItsOwnTime) {
  RepairSchedule schedule(1h);
  const auto start = RepairSchedule::Clock::now();
  schedule.observe(status_with({NodeState::kMissing, NodeState::kOnline}), start);
  EXPECT_EQ(schedule.next().value().due, start + 1h);
  schedule.observe(status_with({NodeState::kMissing, NodeState::kFailed}), start + 59min);
  EXPECT_EQ(schedule.next().value().due, start + 119min);
  EXPECT_TRUE(schedule.next().value().onto_pool);
}

TEST(Hook, GetsTheDetailsInItsEnvironment) {
  EXPECT_THAT(
      hook_environment(status_with({NodeState::kOnline, NodeState::kMissing}),
                       pool::Health::kHealthy, "/m"),
      testing::IsSupersetOf({"STEINERFS_STATE=degraded", "STEINERFS_PREVIOUS_STATE=healthy",
                             "STEINERFS_NODES=/d1 is missing", "STEINERFS_MOUNT_POINT=/m"}));
}

TEST(StatusReport, KeepsAnyPathAsText) {
  StatusReport report{.status = status_with({NodeState::kFailed}), .pool_words = "POOL"};
  report.status.nodes[0].path = "/a\"\n\\\x1b";
  EXPECT_THAT(status_metrics(report), HasSubstr(R"(path="/a\"\n\\\\x1b"} 0)"));
  EXPECT_THAT(status_text(report), HasSubstr(R"(repair --replace $'/a"\x0a\\\x1b'=NEW POOL)"));
  EXPECT_EQ(status_text(report).find('\x1b'), std::string::npos);
}

}  // namespace
}  // namespace steinerfs::tools
