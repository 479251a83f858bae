#pragma once

#include "fs/pool/placement/site.h"
#include "fs/pool/settings.h"

namespace steinerfs::pool {

// Chooses the nodes of each new stripe. Thread-safe.
class Placer {
 public:
  explicit Placer(Catalog& catalog) : catalog_(catalog) {}

  // Goes round nodes that are away where it can, and takes the others in proportion to their room
  // so that they fill up together. Where too many are full for the code, it falls back on a
  // narrower Reed-Solomon code of the same tolerance. Throws ENOSPC where even that has no room.
  std::shared_ptr<const Layout> place(SegmentKind kind, std::uint32_t size,
                                      std::span<const Site> sites);
  // A typical layout on these sites, whatever their room.
  Layout sample(const std::shared_ptr<const Scheme>& scheme, std::span<const Site> sites);

  // A code that survives two more losses than `data` does, and as many domains.
  std::shared_ptr<const Scheme> metadata_scheme(const std::shared_ptr<const Scheme>& data,
                                                std::span<const Site> sites);

 private:
  std::vector<NodeId> arrange(const Scheme& scheme, std::vector<Site> chosen, std::size_t turn);

  Catalog& catalog_;
  std::mutex mutex_;
  std::map<NodeId, double> credits_;  // shards that each node is owed
  std::size_t turn_ = 0;
  std::map<std::pair<CodeId, std::vector<std::size_t>>, std::vector<std::size_t>> orders_;
};

// The best node to take over a shard, or nothing where none has room.
std::optional<NodeId> new_home(const Stripe& stripe, std::size_t position,
                               std::span<const Site> sites,
                               const std::map<NodeId, std::size_t>& domains);
std::size_t domain_score(const Layout& layout, const std::map<NodeId, std::size_t>& domains);

}  // namespace steinerfs::pool
