#pragma once

#include <functional>
#include <map>

#include "fs/pool/stripes/stripe.h"

namespace steinerfs::pool {

// The pool's share of the memory budget, by use.
struct Budget {
  explicit Budget(std::size_t memory)
      : stripe(memory / 14),
        degraded_reads(memory / 16),
        prefetch(memory / 8),
        heads(memory / 32),
        kept_buffers(memory / 3),
        jobs(memory / 7) {}

  std::size_t stripe;  // one segment with its parity: two are written while a third fills
  std::size_t degraded_reads;
  std::size_t prefetch;
  std::size_t heads;
  std::size_t kept_buffers;  // not on top of the others: see Buffer::set_cache_limit
  std::size_t jobs;
};

// What a root says of the pool as a whole.
struct Settings {
  std::shared_ptr<const Scheme> data_scheme;
  std::shared_ptr<const Scheme> metadata_scheme;
  std::uint32_t shard_size = 0;
  Bytes key_envelope;
  std::int64_t last_scrub = 0;
  NodeId next_node{};
  bool reshaping = false;

  // Of full segments; they follow from the above and the budget.
  std::uint32_t data_segment_size = 0;
  std::uint32_t tree_segment_size = 0;

  const std::shared_ptr<const Scheme>& scheme(SegmentKind kind) const {
    return kind == SegmentKind::kData ? data_scheme : metadata_scheme;
  }
  std::uint32_t segment_size(SegmentKind kind) const {
    return kind == SegmentKind::kData ? data_segment_size : tree_segment_size;
  }
  std::size_t journal_size() const;
  void choose_segment_sizes(const Budget& budget);
};

// The settings, and one shared copy of each code and layout in use. Thread-safe.
class Catalog {
 public:
  explicit Catalog(const Budget& budget) : budget_(budget) {}

  std::shared_ptr<const Settings> settings() const;
  void edit(const std::function<void(Settings&)>& change);

  // Throws Error(EBADMSG).
  void load_code(CodeId id, ByteView stored_form);
  std::shared_ptr<const Scheme> find_scheme(CodeId id) const;
  std::shared_ptr<const Scheme> scheme(std::shared_ptr<const codec::Code> code);
  std::shared_ptr<const Scheme> reed_solomon(std::size_t width, std::size_t parity);
  std::shared_ptr<const Layout> layout(std::shared_ptr<const Scheme> scheme,
                                       std::vector<NodeId> nodes);

 private:
  const Budget& budget_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Settings> settings_ = std::make_shared<Settings>();
  std::map<CodeId, std::shared_ptr<const Scheme>> schemes_;
  // A wide pool has more layouts than are worth sharing, so this forgets them now and then.
  std::map<std::pair<CodeId, std::vector<NodeId>>, std::shared_ptr<const Layout>> layouts_;
};

}  // namespace steinerfs::pool
