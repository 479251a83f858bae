#include "fs/pool/placement/site.h"

#include <bit>

namespace steinerfs::pool {
namespace {

// Left for the node's own filesystem: directories, extent trees, a root slot that grows.
constexpr std::uint64_t kSiteMargin = 128 * kKiB;

// Nodes on one filesystem split it so that they end up equally full.
void share_devices(const Roster& roster, std::vector<Site>& sites) {
  std::map<std::uint64_t, std::vector<Site*>> by_device;
  for (Site& site : sites) {
    if (site.present) by_device[roster.find(site.node)->facts.device].push_back(&site);
  }
  for (auto& [device, sharers] : by_device) {
    std::ranges::sort(sharers, {}, &Site::stored);
    std::uint64_t pooled = std::ranges::min(sharers, {}, &Site::room)->room;
    std::size_t filled = 0;
    do {
      pooled += sharers[filled++]->stored;
    } while (filled < sharers.size() && sharers[filled]->stored < pooled / filled);
    const std::uint64_t level = pooled / filled;
    for (Site* site : sharers) site->room = level - std::min(level, site->stored + kSiteMargin);
  }
}

std::vector<std::uint64_t> domain_masks(std::span<const std::size_t> domain_at) {
  std::map<std::size_t, std::uint64_t> by_domain;
  for (std::size_t position = 0; position < domain_at.size(); ++position) {
    by_domain[domain_at[position]] |= bit(position);
  }
  std::vector<std::uint64_t> masks;
  masks.reserve(by_domain.size());
  for (const auto& [domain, mask] : by_domain) masks.push_back(mask);
  return masks;
}

// Whether every choice of `count` masks can be lost. Gives up, with a no, when `tries` run out.
bool survives_any(const Scheme& scheme, std::span<const std::uint64_t> masks, std::size_t count,
                  std::uint64_t lost, std::size_t& tries) {
  if (count == 0) return tries-- > 0 && scheme.survives(lost);
  for (std::size_t i = 0; i + count <= masks.size(); ++i) {
    if (!survives_any(scheme, masks.subspan(i + 1), count - 1, lost | masks[i], tries))
      return false;
  }
  return true;
}

}  // namespace

std::map<NodeId, std::size_t> domains_of(const Roster& roster) {
  std::map<NodeId, std::size_t> domains;
  for (auto seat = roster.seats.begin(); seat != roster.seats.end(); ++seat) {
    const auto first = std::find_if(roster.seats.begin(), seat, [&](const Seat& other) {
      return !other.member.domain.empty() && other.member.domain == seat->member.domain;
    });
    domains[seat->id()] = first - roster.seats.begin();
  }
  return domains;
}

std::vector<Site> sites_of(const Roster& roster, const std::map<NodeId, NodeLoad>& loads) {
  const std::map<NodeId, std::size_t> domains = domains_of(roster);
  std::vector<Site> sites;
  for (const Seat& seat : roster.seats) {
    if (!seat.staying()) continue;
    const auto load = loads.find(seat.id());
    sites.push_back({seat.id(), domains.at(seat.id()), seat.port != nullptr,
                     seat.port ? seat.port->space().free : 0,
                     load == loads.end() ? 0 : load->second.stored});
  }
  share_devices(roster, sites);
  return sites;
}

std::size_t domain_cap(std::span<const Site> sites, std::size_t width) {
  for (std::size_t cap = 1; cap < width; ++cap) {
    std::map<std::size_t, std::size_t> taken;
    const auto fitting =
        std::ranges::count_if(sites, [&](const Site& site) { return ++taken[site.domain] <= cap; });
    if (static_cast<std::size_t>(fitting) >= width) return cap;
  }
  return width;
}

std::uint64_t fill_level(std::span<const Site> sites, std::size_t width) {
  std::vector<Site> present;
  std::ranges::copy_if(sites, std::back_inserter(present), &Site::present);
  if (present.empty()) return 0;
  width = std::min(width, present.size());
  const std::size_t cap = domain_cap(present, width);
  const auto reachable = [&](std::uint64_t level) {
    std::array<std::uint64_t, 2 * kMaxNodes> by_domain{};
    for (const Site& site : present) by_domain[site.domain] += std::min(site.room, level);
    std::uint64_t total = 0;
    for (const std::uint64_t sum : by_domain) total += std::min(sum, cap * level);
    return total >= width * level;
  };
  std::uint64_t level = 0;
  for (std::uint64_t step = std::uint64_t{1} << 55; step >= kBlockSize; step /= 2) {
    if (reachable(level + step)) level += step;
  }
  return level;
}

std::size_t domains_tolerated(const Scheme& scheme, std::span<const std::size_t> domain_at,
                              std::uint64_t lost, std::size_t most) {
  constexpr std::size_t kMostTries = 2000;
  std::vector<std::uint64_t> masks = domain_masks(domain_at);
  std::ranges::sort(masks, std::greater(),
                    [lost](std::uint64_t mask) { return std::popcount(mask & ~lost); });
  std::uint64_t worst = lost;
  std::size_t count = 0;
  for (; count < std::min(most, masks.size()); ++count) {
    worst |= masks[count];
    if (static_cast<std::size_t>(std::popcount(worst)) <= scheme.code().tolerance()) continue;
    std::size_t tries = kMostTries;
    if (!survives_any(scheme, masks, count + 1, lost, tries)) break;
  }
  return count;
}

std::size_t domain_score(const Scheme& scheme, std::span<const std::size_t> domain_at) {
  const auto fatal = std::ranges::count_if(
      domain_masks(domain_at), [&](std::uint64_t mask) { return !scheme.survives(mask); });
  return (domains_tolerated(scheme, domain_at, 0) + 1) * kMaxNodes - fatal;
}

}  // namespace steinerfs::pool
