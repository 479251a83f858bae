#include "codec/verify.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "codec/gf.h"
#include "codec/require.h"
#include "codec/row_space.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// In row operations of one vector's length: a few seconds at worst. Far less is spent on a
// tolerance that a theorem already gives.
constexpr double kMaxCheckWork = 2e9;
constexpr double kMaxProvedCheckWork = 2e5;

// Losses can be tried from either side: the survivors' rows of the generator must span the message,
// or the lost symbols' columns of the parity-check matrix must be independent.
struct CheckCost {
  explicit CheckCost(const Blueprint& blueprint) {
    const std::size_t nodes = blueprint.generator.size();
    std::size_t symbols = 0;
    for (const Matrix& stored : blueprint.generator) symbols += stored.rows();
    const std::size_t messages = blueprint.generator.at(0).columns();
    const auto cost = [&](std::size_t chosen, std::size_t dimension) {
      const std::size_t each = symbols / nodes;
      const std::size_t rank = std::min(chosen * each, dimension);
      const std::size_t vectors = dimension / gf::kVectorBytes + 2;
      return static_cast<double>(layout::binomial(nodes + 1, chosen)) *
             static_cast<double>(each * (rank + 8) * vectors);
    };
    by_lost = cost(blueprint.tolerance, symbols - std::min(symbols, messages));
    by_survivors = cost(nodes - std::min(nodes, blueprint.tolerance), messages);
  }

  double least() const { return std::min(by_lost, by_survivors); }

  double by_lost;
  double by_survivors;
};

Matrix rows_on(const Code& code, std::size_t node) {
  Matrix rows;
  for (const Symbol symbol : code.symbols_of(node)) rows.append_row(code.row(symbol));
  return rows;
}

// For a systematic generator [I; P], the parity-check matrix is [P I]. Returns it transposed.
Matrix check_columns(const Code& code) {
  Matrix columns(code.symbol_count(), code.symbol_count() - code.message_symbols());
  const std::vector<bool> is_data = code.data_flags();
  for (std::size_t index = 0, check = 0; index < code.symbol_count(); ++index) {
    if (is_data[index]) continue;
    for (std::size_t message = 0; message < code.message_symbols(); ++message) {
      columns(index_of(code.data_symbol(message)), check) = code.row(symbol_at(index))[message];
    }
    columns(index, check++) = 1;
  }
  return columns;
}

// Walks all sets of nodes of one size depth first, so that sets with a common start share the
// elimination of it.
class LossSearch {
 public:
  LossSearch(const Code& code, bool by_lost) : by_lost_(by_lost), space_(code.message_symbols()) {
    const Matrix columns = by_lost ? check_columns(code) : Matrix();
    if (by_lost) space_ = RowSpace(columns.columns());
    for (std::size_t node = 0; node < code.node_count(); ++node) {
      vectors_.push_back(
          by_lost ? columns.row_range(index_of(code.first_symbol(node)), code.symbols_on(node))
                  : rows_on(code, node));
    }
  }

  std::optional<std::uint64_t> fatal_loss(std::size_t losses) {
    if (by_lost_) return dependent_set(0, losses);
    const std::optional<std::uint64_t> survivors = deficient_set(0, vectors_.size() - losses);
    if (!survivors) return std::nullopt;
    return layout::mask_of(layout::first_subset(vectors_.size())) & ~*survivors;
  }

 private:
  bool add_independent(std::size_t node) {
    bool independent = true;
    for (std::size_t r = 0; r < vectors_[node].rows(); ++r) {
      independent = space_.add(vectors_[node].row(r)) && independent;
    }
    return independent;
  }

  std::optional<std::uint64_t> dependent_set(std::size_t from, std::size_t more) {
    const std::size_t rank = space_.rank();
    for (std::size_t node = from; more > 0 && node + more <= vectors_.size(); ++node) {
      if (!add_independent(node)) return layout::bit(node);
      if (const auto rest = dependent_set(node + 1, more - 1)) return *rest | layout::bit(node);
      space_.truncate(rank);
    }
    return std::nullopt;
  }

  std::optional<std::uint64_t> deficient_set(std::size_t from, std::size_t more) {
    const std::size_t rank = space_.rank();
    if (rank == vectors_.front().columns()) return std::nullopt;
    if (more == 0) return 0;
    for (std::size_t node = from; node + more <= vectors_.size(); ++node) {
      add_independent(node);
      if (const auto rest = deficient_set(node + 1, more - 1)) return *rest | layout::bit(node);
      space_.truncate(rank);
    }
    return std::nullopt;
  }

  bool by_lost_;
  std::vector<Matrix> vectors_;  // By node.
  RowSpace space_;
};

// Runs of consecutive nodes, around the ring.
std::vector<std::uint64_t> sample_of_losses(const Code& code) {
  std::vector<std::uint64_t> losses(code.node_count());
  for (std::size_t start = 0; start < losses.size(); ++start) {
    for (std::size_t i = 0; i < code.tolerance(); ++i) {
      losses[start] |= layout::bit((start + i) % losses.size());
    }
  }
  return losses;
}

}  // namespace

void require_checkable(const Blueprint& blueprint) {
  require(blueprint.tolerance_proved || CheckCost(blueprint).least() <= kMaxCheckWork,
          fmt::format("checking every loss of {} of its {} nodes is past the limit on work",
                      blueprint.tolerance, blueprint.generator.size()));
}

std::optional<std::uint64_t> find_fatal_loss(const Code& code, const Blueprint& blueprint) {
  const CheckCost cost(blueprint);
  const bool sampled = blueprint.tolerance_proved && cost.least() > kMaxProvedCheckWork;
  std::vector<std::uint64_t> losses =
      sampled ? sample_of_losses(code) : std::vector<std::uint64_t>();
  losses.insert(losses.end(), blueprint.also_survives.begin(), blueprint.also_survives.end());
  for (const std::uint64_t lost : losses) {
    if (!code.survives(lost)) return lost;
  }
  if (sampled) return std::nullopt;
  return LossSearch(code, cost.by_lost <= cost.by_survivors).fatal_loss(code.tolerance());
}

bool recipes_hold(const Code& code) {
  std::vector<Matrix> stored(code.node_count());
  for (std::size_t node = 0; node < stored.size(); ++node) stored[node] = rows_on(code, node);
  for (const Recipe& recipe : code.recipes()) {
    RowSpace received(code.message_symbols());
    for (const auto& [helper, sends] :
         std::span(recipe.transfers).first(recipe.transfers_needed())) {
      const Matrix sent = sends * stored[helper];
      for (std::size_t r = 0; r < sent.rows(); ++r) received.add(sent.row(r));
    }
    for (const Symbol symbol : code.rebuilt_by(recipe)) {
      if (!received.contains(code.row(symbol))) return false;
    }
  }
  return true;
}

}  // namespace steinerfs::codec
