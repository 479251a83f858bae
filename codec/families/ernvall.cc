#include "codec/families/ernvall.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "codec/code.h"
#include "codec/families/assembly.h"
#include "codec/families/bounds.h"
#include "codec/families/words.h"
#include "layout/resolvable.h"
#include "layout/smallest.h"
#include "layout/subsets.h"

namespace steinerfs::codec {
namespace {

// The MSR code with `fewer` nodes less, and the same n - k and n - d.
Blueprint shrunk_word(const Regenerating& shape, std::size_t fewer) {
  return msr_word({shape.n - fewer, shape.k - fewer, shape.d - fewer}, Prefer::kUncodedTransfer);
}

// Adds a node that stores `rows` to the word's one group.
void append_node(Blueprint& word, Matrix rows) {
  for (std::size_t i = 0; i < rows.rows(); ++i)
    word.groups[0].push_back({word.generator.size(), i});
  word.generator.push_back(std::move(rows));
}

// Node `inner + j` becomes a copy of node j, for each j below `copies`.
Blueprint with_copied_nodes(Blueprint word, std::size_t copies) {
  const std::size_t inner = word.generator.size();
  for (std::size_t j = 0; j < copies; ++j) {
    append_node(word, word.generator[j]);
    word.recipes.push_back(word.recipes[j]);
    word.recipes.back().node = inner + j;
  }
  const Matrix everything = Matrix::identity(word.generator[0].rows());
  for (std::size_t j = 0; j < copies; ++j) {
    word.recipes.push_back({.node = j, .transfers = {{inner + j, everything}}, .group = 0});
    word.recipes.push_back({.node = inner + j, .transfers = {{j, everything}}, .group = 0});
  }
  return word;
}

// The nodes in order, once for each word, such that the first `copies` are paired with the last.
// Every node is in equally many pairs, and with `all_pairs` every pair occurs equally often.
std::vector<std::vector<std::size_t>> pairings(std::size_t n, std::size_t copies, bool all_pairs) {
  std::vector<std::vector<std::size_t>> orders;
  const auto add_order = [&](const std::vector<std::size_t>& paired) {
    std::vector<std::size_t>& order = orders.emplace_back();
    for (std::size_t j = 0; j < copies; ++j) order.push_back(paired[2 * j]);
    for (std::size_t node = 0; node < n; ++node) {
      if (std::ranges::find(paired, node) == paired.end()) order.push_back(node);
    }
    for (std::size_t j = 0; j < copies; ++j) order.push_back(paired[2 * j + 1]);
  };
  if (!all_pairs) {
    const auto runs = layout::smallest_design(1, n, 2 * copies, n);
    for (const layout::Group& run : runs->groups()) add_order(run);
    return orders;
  }
  // The rounds of a tournament, in which one player rests if n is odd.
  const layout::Design rounds = layout::round_robin(n + n % 2);
  const std::size_t tables = (n + 1) / 2;
  const auto windows = layout::smallest_design(1, n / 2, copies, n);
  for (std::size_t first = n % 2; first < rounds.groups().size(); first += tables) {
    for (const layout::Group& window : windows->groups()) {
      std::vector<std::size_t> paired;
      for (const std::size_t table : window) {
        const layout::Group& pair = rounds.groups()[first + table];
        paired.insert(paired.end(), pair.begin(), pair.end());
      }
      add_order(paired);
    }
  }
  return orders;
}

// A last node stores the whole message, and computes what any other has lost.
Blueprint with_whole_file(Blueprint word, std::size_t k) {
  const std::size_t inner = word.generator.size();
  Matrix file;
  for (std::size_t node = 0; node < k; ++node) file.append_rows(word.generator[node]);
  const Matrix message_from_file = file.inverse().value();
  for (std::size_t node = 0; node < inner; ++node) {
    word.recipes.push_back({.node = node,
                            .transfers = {{inner, word.generator[node] * message_from_file}},
                            .group = 0});
  }
  append_node(word, std::move(file));
  ++word.tolerance;
  return word;
}

double symbols_on_first_node(const Blueprint& code) {
  return static_cast<double>(code.generator[0].rows());
}

}  // namespace

Blueprint build_spread(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  const std::size_t i = spec.number("i");
  require(i >= 1 && i <= shape.k, "i must be 1 to k");
  const Blueprint word = shrunk_word(shape, shape.k - i);
  const std::size_t size = word.generator.size();

  // An (n-d+1)-design loads any d helpers equally. A weaker design keeps the total (example 2.1).
  std::optional<layout::Design> design;
  for (std::size_t t = shape.n - shape.d + 1; t > 1 && !design; --t) {
    design = layout::smallest_design(t, shape.n, size, kMaxSymbols / symbol_count(word));
  }
  if (!design) design = layout::smallest_design(1, shape.n, size, shape.n);

  Assembly assembly(shape.n);
  for (const layout::Group& group : design->groups()) assembly.add(word, group);
  Blueprint code = assembly.finish();
  const double ratio = msr_repair_ratio({size, i, shape.d - shape.k + i});
  code.bounds = regenerating_bounds(code, shape, symbols_on_first_node(code) * ratio);
  return code;
}

Blueprint build_split(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  const std::size_t l = spec.number("l");
  require(l >= 1 && l <= shape.n / (shape.n - shape.k + 1), "l must be 1 to n/(n-k+1)");
  const std::size_t size = shape.n / l;
  const std::size_t before_last = (l - 1) * size;
  const Blueprint word = shrunk_word(shape, shape.n - size);
  const Blueprint last_word = shrunk_word(shape, before_last);

  // The last subsystem takes the nodes left over, and stores less on each to send the same in all.
  const std::size_t d = shape.d - (shape.n - size);
  const std::size_t sent = word.generator[0].rows() * d;
  const std::size_t last_sent = last_word.generator[0].rows() * (shape.d - before_last);
  const std::size_t common = std::lcm(sent, last_sent);
  Assembly assembly(shape.n);
  for (std::size_t first = 0; first < before_last; first += size) {
    for (std::size_t copy = 0; copy < common / sent; ++copy) assembly.add_at(word, first);
  }
  for (std::size_t copy = 0; copy < common / last_sent; ++copy) {
    assembly.add_at(last_word, before_last);
  }
  Blueprint code = assembly.finish();
  const double repair = static_cast<double>(common) / static_cast<double>(shape.d - shape.k + 1);
  code.bounds = cut_set_bounds(code, shape, repair);
  return code;
}

Blueprint build_copied(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape = regenerating_shape(spec);
  const std::size_t l = spec.number("l");
  require(l >= 1 && l < shape.k && 2 * l <= shape.n, "l must be 1 to k-1, and at most n/2");
  const Blueprint word = with_copied_nodes(shrunk_word(shape, l), l);

  Assembly assembly(shape.n);
  for (const auto& order : pairings(shape.n, l, shape.d < shape.n - 1)) assembly.add(word, order);
  Blueprint code = assembly.finish();
  const double copy_helps =
      static_cast<double>(2 * l * shape.d) / static_cast<double>(shape.n * (shape.n - 1));
  const double ratio =
      copy_helps + (1 - copy_helps) * msr_repair_ratio({shape.n - l, shape.k - l, shape.d - l});
  code.bounds = cut_set_bounds(code, shape, symbols_on_first_node(code) * ratio);
  return code;
}

Blueprint build_whole(const Spec& spec, Coefficients& /*coefficients*/) {
  const Regenerating shape{spec.number("n"), spec.number("k"), spec.number("d")};
  require(shape.d + 2 <= shape.n, "d must be at most n-2");
  require_regenerating(shape);
  const Regenerating inner{shape.n - 1, shape.k, shape.d};
  const Blueprint word = with_whole_file(msr_word(inner, Prefer::kFewSymbols), shape.k);

  Assembly assembly(shape.n);
  std::vector<std::size_t> order = layout::first_subset(shape.n);
  for (std::size_t turn = 0; turn < shape.n; ++turn) {
    assembly.add(word, order);
    std::ranges::rotate(order, order.begin() + 1);
  }
  Blueprint code = assembly.finish();
  const double ratio = static_cast<double>(inner.n - shape.d) * msr_repair_ratio(inner) +
                       static_cast<double>(shape.d + shape.k);  // Eq. 17.
  code.bounds = cut_set_bounds(code, shape, symbols_on_first_node(word) * ratio);
  return code;
}

}  // namespace steinerfs::codec
