#include "fs/base/random.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

void check_format_request(const std::vector<std::string>& paths, const FormatOptions& options) {
  if (paths.size() > kMaxNodes) {
    throw Error(EINVAL, "a pool has at most {} nodes, and {} were given", kMaxNodes, paths.size());
  }
  if (paths.size() < options.code->node_count()) {
    throw Error(EINVAL, "{} needs {} nodes, and {} were given", options.code->spec(),
                options.code->node_count(), paths.size());
  }
  if (!options.domains.empty() && options.domains.size() != paths.size()) {
    throw Error(EINVAL, "{} failure domains were given for {} nodes; give one for each",
                options.domains.size(), paths.size());
  }
}

// Small enough that the reserve of a few segments is about 2% of the pool.
std::uint32_t choose_shard_size(std::span<const Site> sites, const Scheme& scheme) {
  const std::uint64_t level = fill_level(sites, scheme.width());
  constexpr std::uint64_t kLeast = 64 * kKiB;
  return static_cast<std::uint32_t>(std::clamp<std::uint64_t>(
      level / 256 / kMinShardSize * kMinShardSize, kLeast, kMaxShardSize));
}

// The sites that these directories will be.
std::vector<Site> future_sites(const Roster& roster, std::span<const Sighting> sightings) {
  std::vector<Site> sites = sites_of(roster, {});
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const io::NodeFacts& facts = sightings[i].facts;
    sites[i].present = true;
    sites[i].room = facts.space.free /
                    std::ranges::count(sightings, facts.device,
                                       [](const Sighting& other) { return other.facts.device; });
  }
  return sites;
}

}  // namespace

void format(const std::vector<std::string>& paths, const FormatOptions& options) {
  check_format_request(paths, options);
  Parts parts({.lock = Lock::kExclusive, .threads = false, .make_node = options.make_node});
  std::vector<Sighting> sightings = survey(paths, parts.options);
  check_adoptable(sightings);

  const auto before = std::make_shared<Root>();
  before->history.emplace_back();
  for (std::uint32_t i = 0; i < paths.size(); ++i) {
    before->members.push_back(
        {.id = NodeId{i}, .domain = options.domains.empty() ? "" : options.domains[i]});
    parts.members.edit([&](Roster& roster) { roster.seats.push_back({before->members.back()}); });
  }
  const std::vector<Site> sites = future_sites(*parts.members.roster(), sightings);
  const std::shared_ptr<const Scheme> data = parts.catalog.scheme(options.code);
  const std::shared_ptr<const Scheme> metadata = parts.placer.metadata_scheme(data, sites);
  const std::size_t shard_size =
      options.shard_size > 0 ? options.shard_size : choose_shard_size(sites, *data);
  parts.catalog.edit([&](Settings& settings) {
    settings = {.data_scheme = data,
                .metadata_scheme = metadata,
                .shard_size = static_cast<std::uint32_t>(
                    std::clamp<std::size_t>(shard_size, kMinShardSize, kMaxShardSize)),
                .key_envelope = options.key_envelope,
                .next_node = NodeId{static_cast<std::uint32_t>(paths.size())}};
  });
  const std::shared_ptr<const Settings> settings = parts.catalog.settings();
  if (data_in(fill_level(sites, data->width()), *settings) < 2 * reserve_of(*settings)) {
    const std::size_t smallest = std::ranges::min_element(sites, {}, &Site::room) - sites.begin();
    const std::uint64_t needed = 2 * reserve_of(*settings) / data_in(kMiB, *settings) + 1;
    throw Error(ENOSPC, "{} has too little free space: each node needs {} MiB at the least",
                paths[smallest], needed);
  }

  fill_random(parts.id);
  parts.committer.adopt(before, {});
  for (std::uint32_t i = 0; i < paths.size(); ++i) {
    adopt(sightings[i], {parts.id, NodeId{i}}, nullptr, parts.options.patience);
    parts.gate.seat_adopted(sightings[i]);
  }
  parts.committer.begin_epoch(false);
  parts.committer.end_epoch(true);
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  for (const Seat& seat : roster->seats) {
    if (!seat.port) throw Error(EIO, "{}: {}", seat.member.path, seat.absence.message);
  }
  parts.members.release_all(parts.deadline());
}

}  // namespace steinerfs::pool
