#include "codec/solver.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "codec/balance.h"
#include "codec/gf.h"
#include "codec/require.h"
#include "codec/row_space.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

std::vector<Term> terms_of(std::span<const Symbol> sources, std::span<const std::uint8_t> factors) {
  std::vector<Term> terms;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (factors[i] != 0) terms.push_back({sources[i], factors[i]});
  }
  return terms;
}

std::size_t rows_sent(const std::vector<const Transfer*>& transfers) {
  std::size_t rows = 0;
  for (const Transfer* transfer : transfers) rows += transfer->sends.rows();
  return rows;
}

class Solver {
 public:
  Solver(const Code& code, std::span<const Symbol> wanted, const std::vector<bool>& available)
      : code_(code),
        states_(code.symbol_count()),
        group_of_(code.symbol_count()),
        loads_(code.node_count()),
        sent_(code.node_count()),
        sent_whole_(code.symbol_count()) {
    require(available.size() == code.symbol_count(), "a plan needs one flag for each symbol");
    for (std::size_t index = 0; index < available.size(); ++index) {
      states_[index] = available[index] ? State::kAvailable : State::kLost;
    }
    for (const Symbol symbol : wanted) {
      require(index_of(symbol) < code.symbol_count(), "a wanted symbol is not in the code");
      state(symbol) = State::kWanted;
    }
    for (const std::vector<Symbol>& group : code.groups()) {
      for (const Symbol symbol : group) group_of_[index_of(symbol)] = &group;
    }
  }

  Solution run() && {
    for (std::size_t node = 0; node < code_.node_count(); ++node) solve_by_recipe(node);
    for (const Symbol symbol : symbols_in(State::kWanted)) solve_in_group(symbol);
    solve_by_elimination();
    solution_.complete = symbols_in(State::kWanted).empty();
    solution_.reads = symbols_in(State::kRead);
    for (std::size_t node = 0; node < code_.node_count(); ++node) {
      if (loads_[node] != 0) solution_.transfers.push_back({node, least_to_send(node)});
    }
    return std::move(solution_);
  }

 private:
  // Those that can be a source come first, the cheapest ahead.
  enum class State : std::uint8_t { kRead, kSolved, kAvailable, kWanted, kLost };

  State& state(Symbol symbol) { return states_[index_of(symbol)]; }
  bool is_known(Symbol symbol) { return state(symbol) <= State::kAvailable; }

  std::vector<Symbol> symbols_in(State wanted) const {
    std::vector<Symbol> symbols;
    for (std::size_t index = 0; index < states_.size(); ++index) {
      if (states_[index] == wanted) symbols.push_back(symbol_at(index));
    }
    return symbols;
  }

  void read(Symbol symbol) {
    if (state(symbol) != State::kAvailable) return;
    state(symbol) = State::kRead;
    ++loads_[code_.node_of(symbol)];
  }

  void record_uncoded(Symbol target, std::vector<Term> terms) {
    for (const Term& term : terms) {
      read(term.source);
      sent_whole_[index_of(term.source)] = true;
    }
    state(target) = State::kSolved;
    solution_.equations.push_back({target, std::move(terms)});
  }

  // The stored symbols that a helper must read for a transfer.
  std::vector<Symbol> sources_of(const Transfer& transfer) const {
    std::vector<Symbol> sources;
    const Matrix by_symbol = transfer.sends.transposed();
    for (std::size_t i = 0; i < by_symbol.rows(); ++i) {
      if (weight_of(by_symbol.row(i)) == 0) continue;
      sources.push_back(symbol_at(index_of(code_.first_symbol(transfer.helper)) + i));
    }
    return sources;
  }

  // A recipe, and the choice of helpers that it leaves.
  struct Option {
    const Recipe* recipe;
    Demand required;
    Demand others;
    std::size_t rows;
  };

  std::optional<Option> option_of(const Recipe& recipe) {
    Option option{
        &recipe, {0, recipe.required}, {0, recipe.transfers_needed() - recipe.required}, 0};
    std::size_t usable = 0;
    for (std::size_t i = 0; i < recipe.transfers.size(); ++i) {
      const Transfer& transfer = recipe.transfers[i];
      if (std::ranges::all_of(sources_of(transfer), [&](Symbol each) {
            return state(each) == State::kAvailable || state(each) == State::kRead;
          })) {
        (i < recipe.required ? option.required : option.others).candidates |=
            layout::bit(transfer.helper);
        if (++usable <= recipe.transfers_needed()) option.rows += transfer.sends.rows();
      } else if (i < recipe.required) {
        return std::nullopt;
      }
    }
    return usable >= recipe.transfers_needed() ? std::optional(option) : std::nullopt;
  }

  // Two nodes' parts of one group cost less from the group as a whole than from a recipe each.
  bool is_wanted_elsewhere(const Recipe& recipe) {
    return recipe.group && std::ranges::any_of(code_.groups()[*recipe.group], [&](Symbol symbol) {
             return state(symbol) == State::kWanted && code_.node_of(symbol) != recipe.node;
           });
  }

  // For the whole node and for each of its groups, the usable recipe that sends least.
  std::map<std::optional<std::size_t>, Option> best_options(std::size_t node) {
    std::map<std::optional<std::size_t>, Option> best;
    for (const Recipe& recipe : code_.recipes()) {
      if (recipe.node != node || is_wanted_elsewhere(recipe)) continue;
      const std::optional<Option> option = option_of(recipe);
      if (!option) continue;
      Option& kept = best.emplace(recipe.group, *option).first->second;
      if (option->rows < kept.rows) kept = *option;
    }
    return best;
  }

  bool are_wanted(const std::vector<Symbol>& symbols) {
    return std::ranges::all_of(symbols, [&](Symbol each) { return state(each) == State::kWanted; });
  }

  void solve_by_recipe(std::size_t node) {
    if (!are_wanted(code_.symbols_of(node))) return;
    const auto options = best_options(node);
    std::vector<Demand> demands;
    for (const auto& [group, option] : options) {
      demands.insert(demands.end(), {option.required, option.others});
    }
    const std::vector<std::uint64_t> chosen = balance_helpers(demands);
    std::size_t next = 0;
    for (const auto& [group, option] : options) {
      const std::uint64_t helpers = chosen[next] | chosen[next + 1];
      next += 2;
      std::vector<const Transfer*> transfers;
      for (const Transfer& transfer : option.recipe->transfers) {
        if (helpers & layout::bit(transfer.helper)) transfers.push_back(&transfer);
      }
      const std::vector<Symbol> targets = code_.rebuilt_by(*option.recipe);
      if (are_wanted(targets)) solve_from(targets, transfers);
    }
  }

  // The helpers' arithmetic is folded into the equations, which then work on stored symbols.
  void solve_from(const std::vector<Symbol>& targets,
                  const std::vector<const Transfer*>& transfers) {
    RowSpace received(code_.message_symbols(), rows_sent(transfers));
    Matrix as_stored(0, code_.symbol_count());
    for (const Transfer* transfer : transfers) {
      const std::vector<Symbol> stored = code_.symbols_of(transfer->helper);
      for (std::size_t r = 0; r < transfer->sends.rows(); ++r) {
        Row of_message(code_.message_symbols());
        Row of_stored(code_.symbol_count());
        for (const auto [source, factor] : terms_of(stored, transfer->sends.row(r))) {
          gf::add_scaled(of_message, code_.row(source), factor);
          of_stored[index_of(source)] = factor;
        }
        received.add(of_message);
        as_stored.append_row(of_stored);
      }
    }
    Matrix combinations;
    for (const Symbol target : targets) {
      const std::optional<Row> factors = received.express(code_.row(target));
      if (!factors) return;
      combinations.append_row(*factors);
    }

    for (const Transfer* transfer : transfers) {
      for (const Symbol source : sources_of(*transfer)) read(source);
      sent_[transfer->helper].append_rows(transfer->sends);
    }
    const Matrix factors = combinations * as_stored;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      Equation& equation = solution_.equations.emplace_back(Equation{targets[i], {}});
      for (std::size_t index = 0; index < factors.columns(); ++index) {
        if (factors(i, index) != 0) equation.terms.push_back({symbol_at(index), factors(i, index)});
      }
      state(targets[i]) = State::kSolved;
    }
  }

  bool solve_in_group(Symbol target) {
    if (group_of_[index_of(target)] == nullptr) return false;
    std::vector<Symbol> sources = *group_of_[index_of(target)];
    std::erase_if(sources, [&](Symbol symbol) { return !is_known(symbol); });
    std::stable_sort(sources.begin(), sources.end(), [&](Symbol a, Symbol b) {
      return std::tie(state(a), loads_[code_.node_of(a)]) <
             std::tie(state(b), loads_[code_.node_of(b)]);
    });
    const std::optional<Row> factors = span_of(sources).express(code_.row(target));
    if (factors) record_uncoded(target, terms_of(sources, *factors));
    return factors.has_value();
  }

  // Symbols that are read anyway cost nothing. Of the rest, data symbols give the shortest
  // equations, since each stands for just one message symbol.
  void solve_by_elimination() {
    const std::vector<Symbol> targets = symbols_in(State::kWanted);
    if (targets.empty()) return;
    const std::vector<bool> is_data = code_.data_flags();
    std::vector<Symbol> sources = symbols_in(State::kRead);
    std::vector<Symbol> unread = symbols_in(State::kAvailable);
    std::stable_partition(unread.begin(), unread.end(),
                          [&](Symbol symbol) { return is_data[index_of(symbol)]; });
    sources.insert(sources.end(), unread.begin(), unread.end());

    const RowSpace space = span_of(sources);
    for (const Symbol target : targets) {
      if (solve_in_group(target)) continue;
      if (const auto factors = space.express(code_.row(target))) {
        record_uncoded(target, terms_of(sources, *factors));
      }
    }
  }

  RowSpace span_of(std::span<const Symbol> sources) const {
    RowSpace space(code_.message_symbols(), sources.size());
    for (const Symbol source : sources) {
      if (space.rank() == code_.message_symbols()) break;
      space.add(code_.row(source));
    }
    return space;
  }

  // What its recipes ask of a helper and the symbols needed whole, unless all it reads is less.
  Matrix least_to_send(std::size_t helper) {
    std::vector<std::size_t> reads;
    std::vector<std::size_t> whole;
    const std::vector<Symbol> stored = code_.symbols_of(helper);
    for (std::size_t i = 0; i < stored.size(); ++i) {
      if (state(stored[i]) != State::kRead) continue;
      reads.push_back(i);
      if (sent_whole_[index_of(stored[i])]) whole.push_back(i);
    }
    Matrix computed = sent_[helper];
    computed.append_rows(Matrix::selection(whole, stored.size()));
    if (computed.rows() < reads.size()) return computed;
    return Matrix::selection(reads, stored.size());
  }

  const Code& code_;
  std::vector<State> states_;                         // By symbol.
  std::vector<const std::vector<Symbol>*> group_of_;  // By symbol; may be null.
  std::vector<std::size_t> loads_;                    // By node: symbols read.
  std::vector<Matrix> sent_;                          // By node: what recipes ask of it.
  std::vector<bool> sent_whole_;                      // By symbol: needed outside any recipe.
  Solution solution_;
};

}  // namespace

Solution solve(const Code& code, std::span<const Symbol> wanted,
               const std::vector<bool>& available) {
  return Solver(code, wanted, available).run();
}

}  // namespace steinerfs::codec
