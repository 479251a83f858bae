#include "codec/families/assembly.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "codec/require.h"

namespace steinerfs::codec {
namespace {

// `matrix` from column `first` on, among zeros.
Matrix shifted(const Matrix& matrix, std::size_t first, std::size_t columns) {
  Matrix wide(matrix.rows(), columns);
  for (std::size_t r = 0; r < matrix.rows(); ++r) {
    std::ranges::copy(matrix.row(r), wide.row(r).subspan(first).begin());
  }
  return wide;
}

}  // namespace

Assembly::Assembly(std::size_t node_count) : stored_(node_count) {
  whole_.tolerance = node_count;
  whole_.tolerance_proved = true;
}

void Assembly::add(const Blueprint& part, std::span<const std::size_t> nodes) {
  symbol_count_ += symbol_count(part);
  require_size(stored_.size(), symbol_count_);
  whole_.tolerance = std::min(whole_.tolerance, part.tolerance);
  whole_.tolerance_proved = whole_.tolerance_proved && part.tolerance_proved;

  for (Recipe recipe : part.recipes) {
    recipe.node = nodes[recipe.node];
    recipe.group = recipe.group.value() + whole_.groups.size();
    for (auto& [helper, sends] : recipe.transfers) {
      helper = nodes[helper];
      sends = shifted(sends, stored_[helper], stored_[helper] + sends.columns());
    }
    whole_.recipes.push_back(std::move(recipe));
  }
  for (std::vector<Slot> group : part.groups) {
    for (Slot& slot : group) slot = {nodes[slot.node], stored_[nodes[slot.node]] + slot.index};
    whole_.groups.push_back(std::move(group));
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    rows_.push_back({nodes[i], message_symbols_, part.generator[i]});
    stored_[nodes[i]] += part.generator[i].rows();
  }
  message_symbols_ += message_symbols(part);
}

void Assembly::add_at(const Blueprint& part, std::size_t first_node) {
  std::vector<std::size_t> nodes(part.generator.size());
  std::iota(nodes.begin(), nodes.end(), first_node);
  add(part, nodes);
}

Blueprint Assembly::finish() const {
  Blueprint whole = whole_;
  whole.generator.resize(stored_.size());
  for (const auto& [node, first_column, elements] : rows_) {
    whole.generator[node].append_rows(shifted(elements, first_column, message_symbols_));
  }
  for (Recipe& recipe : whole.recipes) {
    for (auto& [helper, sends] : recipe.transfers) sends = shifted(sends, 0, stored_[helper]);
  }
  return whole;
}

std::size_t symbol_count(const Blueprint& blueprint) {
  std::size_t count = 0;
  for (const Matrix& node : blueprint.generator) count += node.rows();
  return count;
}

std::size_t message_symbols(const Blueprint& blueprint) {
  return blueprint.generator.front().columns();
}

std::vector<std::size_t> consecutive_domains(std::size_t node_count, std::size_t nodes_a_domain) {
  std::vector<std::size_t> domains(node_count);
  for (std::size_t node = 0; node < node_count; ++node) domains[node] = node / nodes_a_domain;
  return domains;
}

}  // namespace steinerfs::codec
