#include "tools/report/job_report.h"

#include "tools/cli/text.h"
#include "tools/report/health.h"

namespace steinerfs::tools {
namespace {

constexpr std::size_t kRangesShown = 20;

std::uint64_t lost_bytes(const pool::JobReport& report) {
  std::uint64_t bytes = 0;
  for (const pool::Range& range : report.lost) bytes += range.size;
  return bytes;
}

}  // namespace

Json job_json(const pool::JobReport& report, const pool::PoolStatus& after) {
  Json nodes = Json::array();
  for (const pool::NodeTraffic& node : report.nodes) {
    Json item = Json::object({{"path", node.path},
                              {"bytes_read", node.bytes_read},
                              {"bytes_written", node.bytes_written},
                              {"bad_blocks", node.bad_blocks}});
    const auto member = std::ranges::find(after.nodes, node.path, &pool::NodeStatus::path);
    item.set("state", member != after.nodes.end() ? name_of(member->state) : "retired");
    nodes.push(std::move(item));
  }
  return Json::object({{"state", name_of(after.health)},
                       {"code", after.code},
                       {"tolerates_now", after.tolerates_now},
                       {"segments", report.segments},
                       {"bytes_read", report.bytes_read},
                       {"bytes_rebuilt", report.bytes_rebuilt},
                       {"bytes_lost", lost_bytes(report)},
                       {"bad_blocks", report.bad_blocks},
                       {"bad_parity", report.bad_parity},
                       {"bad_records", report.bad_records},
                       {"shards_mended", report.shards_mended},
                       {"shards_left", report.shards_left},
                       {"nodes", nodes}});
}

std::string scrub_text(const pool::JobReport& report) {
  std::string text = fmt::format("Verified {} in {}", human_size(report.bytes_read),
                                 counted(report.segments, "segment"));
  text += found_faults(report)
              ? fmt::format(": {}, {} against the parity, {}.\n",
                            counted(report.bad_blocks, "bad block"), report.bad_parity,
                            counted(report.bad_records, "bad label or record"))
              : ": no bad blocks.\n";
  for (const pool::NodeTraffic& node : report.nodes) {
    if (node.bad_blocks == 0 && node.bytes_written == 0) continue;
    text += fmt::format("  {}: {}, {} written again\n", printable(node.path),
                        counted(node.bad_blocks, "bad block"), human_size(node.bytes_written));
  }
  if (report.shards_mended != 0) {
    text += fmt::format("Mended {}.\n", counted(report.shards_mended, "shard"));
  }
  return text + leftovers_text(report);
}

std::string leftovers_text(const pool::JobReport& report) {
  std::string text;
  if (report.shards_left != 0) {
    text += fmt::format("{} could not be written.\n", counted(report.shards_left, "shard"));
  }
  if (!report.lost.empty()) {
    text += fmt::format("{} cannot be recovered.\n", human_size(lost_bytes(report)));
  }
  return text;
}

bool found_faults(const pool::JobReport& report) {
  return report.bad_blocks != 0 || report.bad_parity != 0 || report.bad_records != 0;
}

bool all_is_well(const pool::JobReport& report, const pool::PoolStatus& after) {
  return after.health == pool::Health::kHealthy && report.shards_left == 0 && report.lost.empty();
}

std::string describe_ranges(const std::vector<files::FileRange>& ranges) {
  if (ranges.empty()) return "its attributes or entries";
  std::vector<std::string> items;
  for (const files::FileRange& range : ranges) {
    if (items.size() == kRangesShown) {
      items.push_back(fmt::format("and {} more", ranges.size() - kRangesShown));
      break;
    }
    items.push_back(fmt::format("{}-{}", range.offset, range.offset + range.size - 1));
  }
  return "bytes " + joined(items, ", ");
}

}  // namespace steinerfs::tools
