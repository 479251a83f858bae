#include "codec/plan.h"

#include <algorithm>
#include <mutex>
#include <string>
#include <unordered_map>
#include <utility>

#include "codec/program.h"
#include "codec/require.h"
#include "codec/solver.h"

namespace steinerfs::codec {

Plan::Plan(const Code& code, const Solution& solution)
    : reads_(solution.reads),
      sent_(code.node_count()),
      complete_(solution.complete),
      program_(std::make_unique<Program>(solution.equations)) {
  for (const Equation& equation : solution.equations) solved_.push_back(equation.target);
  std::sort(solved_.begin(), solved_.end());
  for (const Transfer& transfer : solution.transfers)
    sent_[transfer.helper] = transfer.sends.rows();
}

Plan::~Plan() = default;

void Plan::run(std::span<std::uint8_t* const> symbols, std::size_t length) const {
  run(symbols, length, best_kernel());
}

void Plan::run(std::span<std::uint8_t* const> symbols, std::size_t length,
               const Kernel& kernel) const {
  program_->run(symbols, length, kernel);
}

std::size_t Plan::memory_bytes() const {
  return sizeof(Plan) + std::span(reads_).size_bytes() + std::span(solved_).size_bytes() +
         std::span(sent_).size_bytes() + program_->passes().size_bytes();
}

// A pool meets few patterns of loss at a time, so a full cache simply starts afresh.
struct Planner::Cache {
  static constexpr std::size_t kMaxBytes = std::size_t{4} << 20;

  std::once_flag encoder_made;
  std::shared_ptr<const Plan> encoder;

  std::mutex mutex;  // Guards the two below.
  std::unordered_map<std::string, std::shared_ptr<const Plan>> plans;
  std::size_t bytes = 0;
};

Planner::Planner(std::shared_ptr<const Code> code)
    : code_(std::move(code)), cache_(std::make_unique<Cache>()) {}
Planner::Planner(Planner&&) noexcept = default;
Planner& Planner::operator=(Planner&&) noexcept = default;
Planner::~Planner() = default;

std::shared_ptr<const Plan> Planner::plan(std::span<const Symbol> wanted,
                                          const std::vector<bool>& available) const {
  std::string key(available.begin(), available.end());
  for (const Symbol symbol : wanted) {
    require(index_of(symbol) < key.size(), "a wanted symbol is not in the code");
    key[index_of(symbol)] = 'w';
  }
  {
    const std::scoped_lock lock(cache_->mutex);
    if (const auto found = cache_->plans.find(key); found != cache_->plans.end()) {
      return found->second;
    }
  }

  auto made = std::make_shared<const Plan>(*code_, solve(*code_, wanted, available));
  const std::size_t bytes = key.size() + made->memory_bytes();
  const std::scoped_lock lock(cache_->mutex);
  if (cache_->bytes + bytes > Cache::kMaxBytes) {
    cache_->plans.clear();
    cache_->bytes = 0;
  }
  if (cache_->plans.emplace(std::move(key), made).second) cache_->bytes += bytes;
  return made;
}

std::shared_ptr<const Plan> Planner::encoder() const {
  std::call_once(cache_->encoder_made, [this] {
    const std::vector<bool> is_data = code_->data_flags();
    std::vector<Symbol> parities;
    for (std::size_t index = 0; index < is_data.size(); ++index) {
      if (!is_data[index]) parities.push_back(symbol_at(index));
    }
    cache_->encoder = plan(parities, is_data);
  });
  return cache_->encoder;
}

}  // namespace steinerfs::codec
