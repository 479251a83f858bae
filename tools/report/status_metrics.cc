#include <functional>

#include "tools/cli/text.h"
#include "tools/report/health.h"
#include "tools/report/status_report.h"

namespace steinerfs::tools {
namespace {

// The format has escapes for a quote, a backslash and a newline, and must be UTF-8.
std::string metric_label(std::string_view name, std::string_view value) {
  std::vector<std::string> lines = split(value, '\n');
  for (std::string& line : lines) {
    line = joined(split(joined(split(printable(line), '\\'), "\\\\"), '"'), "\\\"");
  }
  return fmt::format(",{}=\"{}\"", name, joined(lines, "\\n"));
}

class MetricWriter {
 public:
  explicit MetricWriter(const pool::PoolStatus& status) : status_(status) {}

  void begin(std::string_view name, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP steinerfs_{0} {1}\n# TYPE steinerfs_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
  }
  void sample(std::uint64_t value, std::string_view labels = "") {
    text_ +=
        fmt::format("steinerfs_{}{{pool=\"{}\"{}}} {}\n", name_, hex(status_.id), labels, value);
  }
  void of_pool(std::string_view name, std::string_view help, std::uint64_t value) {
    begin(name, help);
    sample(value);
  }
  void of_nodes(std::string_view name, std::string_view help,
                const std::function<std::uint64_t(const pool::NodeStatus&)>& value) {
    begin(name, help);
    for (const pool::NodeStatus& node : status_.nodes) {
      // Two members may last have been at one path, so the path alone would not keep them apart.
      sample(value(node), metric_label("node", std::to_string(static_cast<unsigned>(node.id))) +
                              metric_label("path", node.path));
    }
  }

  const std::string& text() const { return text_; }

 private:
  const pool::PoolStatus& status_;
  std::string_view name_;
  std::string text_;
};

}  // namespace

std::string status_metrics(const StatusReport& report) {
  using pool::Health;
  using Node = const pool::NodeStatus&;
  const pool::PoolStatus& status = report.status;
  MetricWriter out(status);

  out.begin("info", "The pool's code and mount point.");
  out.sample(1, metric_label("code", status.code) +
                    metric_label("mount_point", report.mount_point.value_or("")));
  out.begin("state", "1 for the state that the pool is in.");
  for (const Health health : {Health::kHealthy, Health::kDegraded, Health::kDamaged}) {
    out.sample(status.health == health ? 1 : 0, metric_label("state", name_of(health)));
  }
  out.of_pool("tolerance", "Lost nodes that the code survives.", status.tolerance);
  out.of_pool("tolerates_now", "Further nodes that may be lost.", status.tolerates_now);
  if (status.tolerates_domains) {
    out.of_pool("tolerates_domains", "Further domains that may be lost.",
                *status.tolerates_domains);
  }
  out.of_pool("damaged_segments", "Segments with lost data.", status.damaged_segments);
  out.of_pool("size_bytes", "Room for files in all.", status.space.total);
  out.of_pool("used_bytes", "Room that is in use.", status.space.used);
  out.of_pool("available_bytes", "Room that can still be written.", status.space.available);
  out.of_pool("last_scrub_timestamp_seconds", "End of the last scrub, or 0.", status.last_scrub);
  out.of_pool("work_remaining_bytes", "What a running repair, scrub or reshape has left to do.",
              status.activity
                  ? std::max(status.activity->bytes_total, status.activity->bytes_done) -
                        status.activity->bytes_done
                  : 0);

  out.of_nodes("node_online", "1 for a node that is present and up to date.",
               [](Node node) { return node.state == pool::NodeState::kOnline; });
  out.of_nodes("node_stored_bytes", "Shards on the node.", &pool::NodeStatus::bytes_stored);
  out.of_nodes("node_missing_bytes", "What repair would rebuild.",
               &pool::NodeStatus::bytes_missing);
  out.of_nodes("node_free_bytes", "Free space of the node's disk.", &pool::NodeStatus::free);
  out.of_nodes("node_read_errors_total", "Reads that failed.",
               [](Node node) { return node.counters.read_errors; });
  out.of_nodes("node_write_errors_total", "Writes that failed.",
               [](Node node) { return node.counters.write_errors; });
  out.of_nodes("node_checksum_errors_total", "Blocks that failed their checksum.",
               [](Node node) { return node.counters.checksum_errors; });
  out.of_nodes("node_shards_mended_total", "Shards that were written again.",
               [](Node node) { return node.counters.shards_mended; });
  return out.text();
}

}  // namespace steinerfs::tools
