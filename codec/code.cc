#include "codec/code.h"

#include <algorithm>
#include <utility>

#include "codec/require.h"
#include "codec/row_space.h"
#include "codec/systematic.h"
#include "layout/subsets.h"

namespace steinerfs::codec {

Code::Code(std::string spec, const Blueprint& blueprint)
    : spec_(std::move(spec)),
      tolerance_(blueprint.tolerance),
      domains_(blueprint.domains.empty() ? layout::first_subset(blueprint.generator.size())
                                         : blueprint.domains),
      recipes_(blueprint.recipes) {
  std::vector<std::size_t> symbols_per_node;
  Matrix rows;
  for (const Matrix& stored : blueprint.generator) {
    symbols_per_node.push_back(stored.rows());
    rows.append_rows(stored);
  }
  place_symbols(symbols_per_node);
  require(rows.columns() > 0, "the code would hold no data");

  SystematicForm form = make_systematic(rows, nodes_);
  generator_ = std::move(form.generator);
  for (const std::size_t index : form.data_rows) data_symbols_.push_back(symbol_at(index));

  for (const std::vector<Slot>& slots : blueprint.groups) {
    std::vector<Symbol>& group = groups_.emplace_back();
    for (const Slot& slot : slots) {
      require(slot.node < node_count() && slot.index < symbols_on(slot.node),
              "a group names a symbol that the code lacks");
      group.push_back(symbol_at(starts_[slot.node] + slot.index));
    }
  }
  check_structure();
}

void Code::place_symbols(std::span<const std::size_t> symbols_per_node) {
  require(!symbols_per_node.empty() && symbols_per_node.size() == domains_.size(),
          "a code needs nodes, and a domain for each");
  starts_ = {0};
  for (std::size_t node = 0; node < symbols_per_node.size(); ++node) {
    require(symbols_per_node[node] > 0, "every node must store a symbol");
    starts_.push_back(starts_.back() + symbols_per_node[node]);
    require_size(symbols_per_node.size(), starts_.back());
    nodes_.resize(starts_.back(), node);
  }
}

void Code::check_structure() const {
  require(spec_.size() <= kMaxSpecBytes, "the SPEC is too long");
  require(tolerance_ < node_count(), "a code cannot survive the loss of every node");
  require(*std::max_element(domains_.begin(), domains_.end()) < node_count(),
          "a domain's number is out of range");

  std::vector<bool> grouped(symbol_count());
  for (const std::vector<Symbol>& group : groups_) {
    require(!group.empty(), "a group is empty");
    for (const Symbol symbol : group) {
      require(index_of(symbol) < symbol_count() && !grouped[index_of(symbol)],
              "a group's symbol is out of range, or in two groups");
      grouped[index_of(symbol)] = true;
    }
  }

  require(recipes_.size() <= kMaxRecipes, "the code has too many repair recipes");
  for (const Recipe& recipe : recipes_) {
    require(recipe.node < node_count() && recipe.any_of <= recipe.transfers.size() &&
                recipe.required <= recipe.any_of &&
                (!recipe.group || *recipe.group < groups_.size()),
            "a repair recipe is out of range");
    std::uint64_t taken = layout::bit(recipe.node);
    for (const auto& [helper, sends] : recipe.transfers) {
      require(helper < node_count() && (taken & layout::bit(helper)) == 0 &&
                  sends.columns() == symbols_on(helper) && sends.rows() <= sends.columns(),
              "a repair recipe does not fit its helpers");
      taken |= layout::bit(helper);
    }
  }
}

// The surviving data symbols are known as they are, so only the lost ones need an equation each.
bool Code::survives(std::uint64_t lost_nodes_mask) const {
  const auto is_lost = [&](Symbol symbol) {
    return (lost_nodes_mask & layout::bit(node_of(symbol))) != 0;
  };
  std::vector<std::size_t> unknowns;
  const std::vector<bool> is_data = data_flags();
  for (std::size_t message = 0; message < message_symbols(); ++message) {
    if (is_lost(data_symbols_[message])) unknowns.push_back(message);
  }
  RowSpace equations(unknowns.size());
  Row equation(unknowns.size());
  for (std::size_t index = 0; index < symbol_count() && equations.rank() < unknowns.size();
       ++index) {
    if (is_data[index] || is_lost(symbol_at(index))) continue;
    for (std::size_t i = 0; i < unknowns.size(); ++i) equation[i] = generator_(index, unknowns[i]);
    equations.add(equation);
  }
  return equations.rank() == unknowns.size();
}

std::vector<Symbol> Code::symbols_of(std::size_t node) const {
  std::vector<Symbol> symbols;
  for (std::size_t index = starts_[node]; index < starts_[node + 1]; ++index) {
    symbols.push_back(symbol_at(index));
  }
  return symbols;
}

std::vector<Symbol> Code::rebuilt_by(const Recipe& recipe) const {
  if (!recipe.group) return symbols_of(recipe.node);
  std::vector<Symbol> symbols = groups_[*recipe.group];
  std::erase_if(symbols, [&](Symbol symbol) { return node_of(symbol) != recipe.node; });
  return symbols;
}

std::vector<bool> Code::data_flags() const {
  std::vector<bool> flags(symbol_count());
  for (const Symbol symbol : data_symbols_) flags[index_of(symbol)] = true;
  return flags;
}

}  // namespace steinerfs::codec
