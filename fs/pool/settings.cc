#include "fs/pool/settings.h"

#include "codec/catalog.h"
#include "fs/base/error.h"

namespace steinerfs::pool {
namespace {

// The largest size up to `limit` that wastes no padding, but never one too small for two records.
std::uint32_t whole_columns(const Scheme& scheme, std::size_t limit) {
  const std::size_t column = scheme.code().message_symbols() * kBlockSize;
  return static_cast<std::uint32_t>(
      std::max<std::size_t>(limit / column * column, round_up(2 * kMaxRecordSize, column)));
}

}  // namespace

std::size_t Settings::journal_size() const {
  return std::max<std::size_t>(round_up(shard_size, kBlockSize), 128 * kKiB);
}

void Settings::choose_segment_sizes(const Budget& budget) {
  const auto limit_of = [&](const Scheme& scheme) {
    const std::size_t message = scheme.code().message_symbols();
    return std::min({shard_size * message / scheme.most_symbols(),
                     budget.stripe * message / scheme.code().symbol_count(),
                     std::size_t{kMaxSegmentSize}});
  };
  data_segment_size = whole_columns(*data_scheme, limit_of(*data_scheme));
  // Tree nodes die soon, and small segments are cheaper to clean.
  tree_segment_size = whole_columns(
      *metadata_scheme,
      std::min({limit_of(*metadata_scheme) / 2, std::size_t{data_segment_size} / 4, 4 * kMiB}));
}

std::shared_ptr<const Settings> Catalog::settings() const {
  const std::lock_guard lock(mutex_);
  return settings_;
}

void Catalog::edit(const std::function<void(Settings&)>& change) {
  const std::lock_guard lock(mutex_);
  auto changed = std::make_shared<Settings>(*settings_);
  change(*changed);
  changed->choose_segment_sizes(budget_);
  settings_ = std::move(changed);
}

void Catalog::load_code(CodeId id, ByteView stored_form) {
  try {
    auto code = std::make_shared<codec::Code>(codec::Code::deserialize(stored_form));
    const std::lock_guard lock(mutex_);
    schemes_[id] = std::make_shared<Scheme>(id, std::move(code));
  } catch (const std::invalid_argument& error) {
    throw Error(EBADMSG, "the root record holds a bad code: {}", error.what());
  }
}

std::shared_ptr<const Scheme> Catalog::find_scheme(CodeId id) const {
  const std::lock_guard lock(mutex_);
  const auto found = schemes_.find(id);
  return found == schemes_.end() ? nullptr : found->second;
}

std::shared_ptr<const Scheme> Catalog::scheme(std::shared_ptr<const codec::Code> code) {
  const std::lock_guard lock(mutex_);
  for (const auto& [id, known] : schemes_) {
    if (known->code() == *code) return known;
  }
  const CodeId id{schemes_.empty() ? 0 : number(schemes_.rbegin()->first) + 1};
  return schemes_[id] = std::make_shared<Scheme>(id, std::move(code));
}

std::shared_ptr<const Scheme> Catalog::reed_solomon(std::size_t width, std::size_t parity) {
  return scheme(std::make_shared<codec::Code>(
      codec::make_code(fmt::format("rs:n={},k={}", width, width - parity))));
}

std::shared_ptr<const Layout> Catalog::layout(std::shared_ptr<const Scheme> scheme,
                                              std::vector<NodeId> nodes) {
  constexpr std::size_t kMostShared = 8192;
  const std::lock_guard lock(mutex_);
  if (layouts_.size() >= kMostShared) layouts_.clear();
  std::shared_ptr<const Layout>& shared = layouts_[{scheme->id(), nodes}];
  if (!shared) shared = std::make_shared<Layout>(Layout{std::move(scheme), std::move(nodes)});
  return shared;
}

}  // namespace steinerfs::pool
