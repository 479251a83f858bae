#include "tools/report/health.h"

#include <algorithm>
#include <array>

#include "fs/base/bytes.h"
#include "tools/cli/text.h"

namespace steinerfs::tools {

std::string_view name_of(pool::Health health) {
  constexpr std::array<std::string_view, 3> kNames = {"healthy", "degraded", "damaged"};
  return kNames.at(number(health));
}

std::string_view name_of(pool::NodeState state) {
  constexpr std::array<std::string_view, 4> kNames = {"online", "stale", "missing", "failed"};
  return kNames.at(number(state));
}

bool is_away(const pool::NodeStatus& node) {
  return node.state == pool::NodeState::kMissing || node.state == pool::NodeState::kFailed;
}

Exit exit_for(const pool::PoolStatus& status) {
  return status.health == pool::Health::kHealthy ? Exit::kDone : Exit::kUnhealthy;
}

std::string safety_of(const pool::PoolStatus& status) {
  if (status.health == pool::Health::kDamaged) return "some data cannot be read";
  if (status.tolerates_now == 0) return "no redundancy is left";
  const bool whole = status.health == pool::Health::kHealthy;
  if (status.tolerates_now == 1)
    return whole ? "any one node may be lost" : "one more node may be lost";
  return fmt::format("any {} {}nodes may be lost", status.tolerates_now, whole ? "" : "more ");
}

std::string describe_node(const pool::NodeStatus& node) {
  return fmt::format("{} is {}{}{}", node.path, name_of(node.state),
                     node.problem.empty() ? "" : ": ", node.problem);
}

std::string summary_of(const pool::PoolStatus& status) {
  std::vector<std::string> parts;
  for (const pool::NodeStatus& node : status.nodes) {
    if (node.state == pool::NodeState::kOnline) continue;
    parts.push_back(fmt::format("{} is {}", node.path, name_of(node.state)));
  }
  parts.push_back(safety_of(status));
  return fmt::format("{}: {}", name_of(status.health), joined(parts, "; "));
}

std::vector<std::string> warnings_of(const pool::PoolStatus& status) {
  std::vector<std::string> warnings;
  warnings.reserve(status.ignored.size() + 1);
  for (const pool::IgnoredPath& ignored : status.ignored) {
    warnings.push_back(fmt::format("{} is ignored: {}", ignored.path, ignored.reason));
  }
  if (status.tolerates_devices) {
    warnings.push_back(fmt::format("several nodes share a device, so the real tolerance is {}",
                                   counted(*status.tolerates_devices, "lost device")));
  }
  return warnings;
}

NextStep next_step(const pool::PoolStatus& status, std::string_view pool_words) {
  const auto command = [&](std::string_view words) {
    return fmt::format("steinerfs {} {}", words, pool_words);
  };
  const bool some_away = std::ranges::any_of(status.nodes, is_away);
  if (status.health == pool::Health::kDamaged) {
    return {some_away ? "Bring back any missing node that you can. To list the damaged files"
                      : "Restore or delete the damaged files. To list them",
            command("fsck")};
  }
  if (status.activity) return {};
  const auto failed =
      std::ranges::find(status.nodes, pool::NodeState::kFailed, &pool::NodeStatus::state);
  if (failed != status.nodes.end()) {
    return {"Check the failed disk. To rebuild its node on another",
            command(fmt::format("repair --replace {}=NEW", shell_word(failed->path)))};
  }
  if (some_away) {
    return {"Bring the missing disk back, or mount an empty one in its place. Then",
            command("repair")};
  }
  if (status.health == pool::Health::kDegraded) return {"To restore redundancy", command("repair")};
  if (status.reshape_unfinished) return {"To finish the reshape", command("reshape")};
  return {};
}

std::string verdict_lines(const pool::PoolStatus& status, std::string_view pool_words) {
  std::string text = fmt::format("The pool is {}.\n", printable(summary_of(status)));
  if (const NextStep step = next_step(status, pool_words); !step.reason.empty()) {
    text += fmt::format("{}:\n  {}\n", step.reason, step.command);
  }
  return text;
}

}  // namespace steinerfs::tools
