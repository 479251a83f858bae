#include "fs/pool/placement/placer.h"

#include <numeric>

#include "fs/base/checksum.h"

namespace steinerfs::pool {
namespace {

// The first `width` of `ranked` that keep to the domain cap, then others; present ones first.
std::vector<Site> choose_sites(std::span<const Site> ranked, std::size_t width, std::size_t cap) {
  std::vector<Site> chosen;
  std::map<std::size_t, std::size_t> taken;
  for (const bool present : {true, false}) {
    for (std::size_t most = cap; most <= width; ++most) {
      for (const Site& site : ranked) {
        if (chosen.size() < width && site.present == present && taken[site.domain] < most &&
            std::ranges::find(chosen, site.node, &Site::node) == chosen.end()) {
          chosen.push_back(site);
          ++taken[site.domain];
        }
      }
    }
  }
  std::ranges::sort(chosen, {}, &Site::node);
  return chosen;
}

// Tries the given order, then domains in runs, then a few shuffles.
std::vector<std::size_t> safest_order(const Scheme& scheme, std::span<const std::size_t> domains,
                                      std::size_t turn) {
  constexpr std::uint64_t kShuffles = 12;
  std::vector<std::size_t> order(domains.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::vector<std::size_t>> candidates(3, order);
  std::ranges::rotate(candidates[0], candidates[0].begin() + static_cast<std::ptrdiff_t>(turn));
  std::ranges::stable_sort(candidates[2], {}, [&](std::size_t i) { return domains[i]; });
  for (std::uint64_t seed = 0; seed < kShuffles; ++seed) {
    std::ranges::sort(order, {},
                      [seed](std::size_t i) { return checksum({}, seed * kMaxNodes + i); });
    candidates.push_back(order);
  }
  return std::ranges::max(candidates, {}, [&](const std::vector<std::size_t>& candidate) {
    std::vector<std::size_t> domain_at(candidate.size());
    std::ranges::transform(candidate, domain_at.begin(), [&](std::size_t i) { return domains[i]; });
    return domain_score(scheme, domain_at);
  });
}

std::vector<std::size_t> domains_at(const Layout& layout, std::span<const Site> sites) {
  std::vector<std::size_t> domains;
  domains.reserve(layout.nodes.size());
  for (const NodeId node : layout.nodes) {
    domains.push_back(std::ranges::find(sites, node, &Site::node)->domain);
  }
  return domains;
}

}  // namespace

std::vector<NodeId> Placer::arrange(const Scheme& scheme, std::vector<Site> chosen,
                                    std::size_t turn) {
  constexpr std::size_t kMostOrders = 4096;
  // Positions differ in how much data they hold, so nodes take them in turn.
  turn %= chosen.size();
  std::vector<std::size_t> domains;
  domains.reserve(chosen.size());
  bool shared = false;
  for (const Site& site : chosen) {
    const auto first = std::ranges::find(chosen, site.domain, &Site::domain);
    shared = shared || first->node != site.node;
    domains.push_back(first - chosen.begin());
  }
  std::vector<NodeId> nodes(chosen.size());
  if (!shared) {
    for (std::size_t i = 0; i < nodes.size(); ++i)
      nodes[i] = chosen[(i + turn) % nodes.size()].node;
    return nodes;
  }
  if (orders_.size() >= kMostOrders) orders_.clear();
  std::vector<std::size_t> key = domains;
  key.push_back(turn);
  std::vector<std::size_t>& order = orders_[{scheme.id(), key}];
  if (order.empty()) order = safest_order(scheme, domains, turn);
  std::ranges::transform(order, nodes.begin(), [&](std::size_t i) { return chosen[i].node; });
  return nodes;
}

std::shared_ptr<const Layout> Placer::place(SegmentKind kind, std::uint32_t size,
                                            std::span<const Site> sites) {
  const std::shared_ptr<const Settings> settings = catalog_.settings();
  std::shared_ptr<const Scheme> scheme = settings->scheme(kind);
  const std::size_t tolerance = scheme->code().tolerance();
  std::vector<Site> usable(sites.begin(), sites.end());
  for (;;) {
    std::erase_if(usable, [&](const Site& site) {
      return site.present && site.room < scheme->largest_shard(size);
    });
    if (usable.size() >= scheme->width()) break;
    if (usable.size() <= settings->data_scheme->code().tolerance()) {
      throw Error(ENOSPC, "too few nodes have room left; free some space on their filesystems");
    }
    scheme = catalog_.reed_solomon(usable.size(), std::min(tolerance, usable.size() - 1));
  }

  const std::size_t width = scheme->width();
  const auto level = static_cast<double>(std::max<std::uint64_t>(1, fill_level(usable, width)));
  // Small stripes count for little, or a run of them would upset the balance of the large ones.
  const double weight =
      std::min(1.0, static_cast<double>(scheme->largest_shard(size)) / settings->shard_size);
  const std::lock_guard lock(mutex_);
  for (const Site& site : usable) {
    credits_[site.node] += weight * std::min(1.0, static_cast<double>(site.room) / level);
  }
  // A node with more room than the level must be in every stripe, or that room is lost.
  std::ranges::stable_sort(usable, std::greater(), [&](const Site& site) {
    return std::pair(static_cast<double>(site.room) >= level, credits_[site.node]);
  });
  const std::vector<Site> chosen = choose_sites(usable, width, domain_cap(sites, width));
  for (const Site& site : chosen) credits_[site.node] -= weight;
  for (auto& [node, credit] : credits_) credit = std::clamp(credit, -2.0, 2.0);
  return catalog_.layout(scheme,
                         arrange(*scheme, chosen, kind == SegmentKind::kData ? turn_++ : 0));
}

Layout Placer::sample(const std::shared_ptr<const Scheme>& scheme, std::span<const Site> sites) {
  const std::size_t width = scheme->width();
  if (sites.size() < width) throw Error(EBADMSG, "the pool's code is wider than the pool");
  const std::lock_guard lock(mutex_);
  return {scheme, arrange(*scheme, choose_sites(sites, width, domain_cap(sites, width)), 0)};
}

std::shared_ptr<const Scheme> Placer::metadata_scheme(const std::shared_ptr<const Scheme>& data,
                                                      std::span<const Site> given) {
  std::vector<Site> sites(given.begin(), given.end());
  for (Site& site : sites) site.present = true;
  const std::size_t wanted = data->code().tolerance() + 2;
  const std::size_t width = std::min(sites.size(), std::max(data->width(), wanted + 1));
  const std::size_t domains = domains_tolerated(*data, domains_at(sample(data, sites), sites), 0);

  const std::size_t cap = domain_cap(sites, width);
  std::vector<std::size_t> shards(2 * kMaxNodes);
  for (const Site& site : sites) shards[site.domain] = std::min(cap, shards[site.domain] + 1);
  std::ranges::sort(shards, std::greater());
  shards.resize(domains);
  const std::size_t in_domains = std::reduce(shards.begin(), shards.end());
  return catalog_.reed_solomon(width, std::min(width - 1, std::max(wanted, in_domains)));
}

std::size_t domain_score(const Layout& layout, const std::map<NodeId, std::size_t>& domains) {
  std::vector<std::size_t> domain_at;
  domain_at.reserve(layout.nodes.size());
  for (const NodeId node : layout.nodes) domain_at.push_back(domains.at(node));
  return domain_score(*layout.scheme, domain_at);
}

std::optional<NodeId> new_home(const Stripe& stripe, std::size_t position,
                               std::span<const Site> sites,
                               const std::map<NodeId, std::size_t>& domains) {
  std::optional<NodeId> best;
  std::pair<std::size_t, std::uint64_t> best_rank;
  Layout layout = *stripe.layout;
  for (const Site& site : sites) {
    if (!site.present || stripe.position_of(site.node) || site.room < stripe.shard_size(position)) {
      continue;
    }
    layout.nodes[position] = site.node;
    const std::pair rank(domain_score(layout, domains), site.room);
    if (!best || rank > best_rank) std::tie(best, best_rank) = std::tuple(site.node, rank);
  }
  return best;
}

}  // namespace steinerfs::pool
