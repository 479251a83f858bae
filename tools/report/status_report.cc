#include "tools/report/status_report.h"

#include <array>
#include <ctime>

#include "tools/cli/text.h"
#include "tools/report/health.h"

namespace steinerfs::tools {
namespace {

std::string local_time(std::time_t seconds) {
  std::tm fields{};
  std::array<char, 64> text{};
  if (localtime_r(&seconds, &fields) == nullptr) return "at an unknown time";
  return {text.data(), std::strftime(text.data(), text.size(), "%F %R", &fields)};
}

std::string node_remark(const pool::NodeStatus& node) {
  std::vector<std::string> remarks;
  if (!node.domain.empty()) remarks.push_back("domain " + node.domain);
  if (!node.problem.empty()) remarks.push_back(node.problem);
  if (node.bytes_missing != 0) remarks.push_back(human_size(node.bytes_missing) + " to rebuild");
  if (node.leaving) remarks.emplace_back("leaving");
  return joined(remarks, "; ");
}

std::string node_table(const pool::PoolStatus& status) {
  std::vector<std::vector<std::string>> rows = {
      {"NODE", "STATE", "STORED", "FREE", "READ", "WRITE", "CKSUM", "MENDED"}};
  for (const pool::NodeStatus& node : status.nodes) {
    const auto size = [&](std::uint64_t bytes) { return is_away(node) ? "-" : human_size(bytes); };
    const pool::NodeCounters& counters = node.counters;
    rows.push_back({node.path, std::string(name_of(node.state)), size(node.bytes_stored),
                    size(node.free), std::to_string(counters.read_errors),
                    std::to_string(counters.write_errors), std::to_string(counters.checksum_errors),
                    std::to_string(counters.shards_mended), node_remark(node)});
  }
  return table(rows, "llrrrrrrl", "  ");
}

Json node_json(const pool::NodeStatus& node) {
  return Json::object({{"path", node.path},
                       {"state", name_of(node.state)},
                       {"problem", node.problem.empty() ? Json() : Json(node.problem)},
                       {"domain", node.domain.empty() ? Json() : Json(node.domain)},
                       {"leaving", node.leaving},
                       {"bytes_stored", node.bytes_stored},
                       {"bytes_missing", node.bytes_missing},
                       {"bytes_free", node.free},
                       {"read_errors", node.counters.read_errors},
                       {"write_errors", node.counters.write_errors},
                       {"checksum_errors", node.counters.checksum_errors},
                       {"shards_mended", node.counters.shards_mended}});
}

}  // namespace

std::string status_text(const StatusReport& report) {
  const pool::PoolStatus& status = report.status;
  std::string text;
  const auto line = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:>7}{} {}\n", label, label.empty() ? ' ' : ':', printable(value));
  };
  line("pool", hex(status.id) + (status.encrypted ? ", encrypted" : ""));
  line("state", std::string(name_of(status.health)));
  line("safety", safety_of(status));
  if (status.tolerates_domains) {
    line("", fmt::format("{} may be lost", counted(*status.tolerates_domains, "whole domain")));
  }
  line("code",
       fmt::format("{}, which survives {}", status.code, counted(status.tolerance, "lost node")));
  if (!status.older_codes.empty())
    line("", "some data is in " + joined(status.older_codes, " and "));
  line("space", fmt::format("{} used, {} available, of {}", human_size(status.space.used),
                            human_size(status.space.available), human_size(status.space.total)));
  line("mount", report.mount_point.value_or("not mounted"));
  if (!status.write_obstacle.empty()) line("", "cannot be written: " + status.write_obstacle);
  if (status.unreplayed_journal && !report.mount_point) {
    line("", "the next mount replays its journal");
  }
  line("scrub", status.last_scrub == 0 ? "never" : local_time(status.last_scrub));
  if (const auto& activity = status.activity) {
    line("work", fmt::format("{}, {} of {}", activity->name, human_size(activity->bytes_done),
                             human_size(activity->bytes_total)));
  }
  for (const std::string& warning : warnings_of(status)) line("warning", warning);
  if (const NextStep step = next_step(status, report.pool_words); !step.reason.empty()) {
    line("action", step.reason + ":");
    line("", step.command);
  }
  return text + "\n" + node_table(status);
}

Json status_json(const StatusReport& report) {
  const pool::PoolStatus& status = report.status;
  Json nodes = Json::array();
  for (const pool::NodeStatus& node : status.nodes) nodes.push(node_json(node));
  Json ignored = Json::array();
  for (const pool::IgnoredPath& path : status.ignored) {
    ignored.push(Json::object({{"path", path.path}, {"reason", path.reason}}));
  }
  Json activity;
  if (status.activity) {
    activity = Json::object({{"name", status.activity->name},
                             {"bytes_done", status.activity->bytes_done},
                             {"bytes_total", status.activity->bytes_total}});
  }
  const NextStep step = next_step(status, report.pool_words);
  return Json::object({{"pool", hex(status.id)},
                       {"state", name_of(status.health)},
                       {"code", status.code},
                       {"metadata_code", status.metadata_code},
                       {"older_codes", status.older_codes},
                       {"tolerance", status.tolerance},
                       {"tolerates_now", status.tolerates_now},
                       {"tolerates_domains", status.tolerates_domains},
                       {"tolerates_devices", status.tolerates_devices},
                       {"encrypted", status.encrypted},
                       {"mount_point", report.mount_point},
                       {"writable", status.write_obstacle.empty()},
                       {"unreplayed_journal", status.unreplayed_journal},
                       {"reshape_unfinished", status.reshape_unfinished},
                       {"damaged_segments", status.damaged_segments},
                       {"last_scrub", status.last_scrub == 0 ? Json() : Json(status.last_scrub)},
                       {"bytes_total", status.space.total},
                       {"bytes_used", status.space.used},
                       {"bytes_available", status.space.available},
                       {"activity", activity},
                       {"nodes", nodes},
                       {"ignored", ignored},
                       {"warnings", warnings_of(status)},
                       {"next_command", step.command.empty() ? Json() : Json(step.command)}});
}

}  // namespace steinerfs::tools
