#include "codec/systematic.h"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// The transposed generator, in which a change of basis is a row operation. Each row is headed by a
// data symbol: a column that is 1 there and 0 in all other rows.
class Tableau {
 public:
  Tableau(const Matrix& generator, std::span<const std::size_t> nodes)
      : matrix_(generator.transposed()),
        nodes_(nodes),
        heads_(matrix_.rows()),
        loads_(nodes.back() + 1) {
    // Symbols that the family made systematic come first, as they keep the parities sparse.
    std::vector<std::size_t> order = layout::first_subset(nodes.size());
    std::stable_partition(order.begin(), order.end(), [&](std::size_t symbol) {
      return weight_of(generator.row(symbol)) == 1;
    });
    std::vector<std::size_t> open = layout::first_subset(matrix_.rows());
    for (const std::size_t symbol : order) {
      const auto row = std::find_if(open.begin(), open.end(),
                                    [&](std::size_t each) { return matrix_(each, symbol) != 0; });
      if (row == open.end()) continue;
      set_head(*row, symbol);
      open.erase(row);
    }
    if (!open.empty()) throw std::invalid_argument("the nodes do not determine the message");
  }

  // Moves one data symbol's worth of load from some node to one that holds at least two fewer.
  bool even_out() {
    std::vector<std::size_t> nodes = layout::first_subset(loads_.size());
    std::stable_sort(nodes.begin(), nodes.end(),
                     [&](std::size_t a, std::size_t b) { return loads_[a] > loads_[b]; });
    return std::any_of(nodes.begin(), nodes.end(), [&](std::size_t node) {
      return loads_[node] >= loads_[nodes.back()] + 2 && relieve(node);
    });
  }

  SystematicForm finish() const {
    std::vector<std::size_t> rows = layout::first_subset(heads_.size());
    std::sort(rows.begin(), rows.end(), [&](auto a, auto b) { return heads_[a] < heads_[b]; });
    std::vector<std::size_t> turns(rows.size());
    std::vector<std::size_t> taken(loads_.size());
    for (const std::size_t row : rows) turns[row] = taken[nodes_[heads_[row]]]++;
    std::stable_sort(rows.begin(), rows.end(), [&](auto a, auto b) { return turns[a] < turns[b]; });

    SystematicForm form;
    for (const std::size_t row : rows) {
      form.generator.append_row(matrix_.row(row));
      form.data_rows.push_back(heads_[row]);
    }
    form.generator = form.generator.transposed();
    return form;
  }

 private:
  struct Exchange {
    std::size_t row;
    std::size_t symbol;
  };

  void set_head(std::size_t row, std::size_t symbol) {
    matrix_.pivot(row, symbol);
    heads_[row] = symbol;
    ++loads_[nodes_[symbol]];
  }

  // A breadth-first search for a chain of exchanges. A shortest chain can be applied whole, as in
  // matroid intersection.
  bool relieve(std::size_t heavy) {
    std::vector<std::optional<Exchange>> reached_by(loads_.size());
    std::vector<std::size_t> queue{heavy};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (std::size_t row = 0; row < heads_.size(); ++row) {
        if (nodes_[heads_[row]] != queue[next]) continue;
        for (std::size_t symbol = 0; symbol < nodes_.size(); ++symbol) {
          std::size_t node = nodes_[symbol];
          if (matrix_(row, symbol) == 0 || node == heavy || reached_by[node]) continue;
          reached_by[node] = Exchange{row, symbol};
          queue.push_back(node);
          if (loads_[node] + 2 > loads_[heavy]) continue;
          while (node != heavy) node = apply(*reached_by[node]);
          return true;
        }
      }
    }
    return false;
  }

  // Returns the node that gave up a data symbol.
  std::size_t apply(const Exchange& exchange) {
    const std::size_t giver = nodes_[heads_[exchange.row]];
    --loads_[giver];
    set_head(exchange.row, exchange.symbol);
    return giver;
  }

  Matrix matrix_;
  std::span<const std::size_t> nodes_;  // By symbol.
  std::vector<std::size_t> heads_;      // By row.
  std::vector<std::size_t> loads_;      // By node: its data symbols.
};

}  // namespace

SystematicForm make_systematic(const Matrix& generator, std::span<const std::size_t> node_of_row) {
  Tableau tableau(generator, node_of_row);
  while (tableau.even_out()) {
  }
  return tableau.finish();
}

}  // namespace steinerfs::codec
