#include "tests/families/checks.h"

#include <bit>
#include <random>
#include <stdexcept>
#include <string>

#include "codec/catalog.h"
#include "codec/row_space.h"
#include "layout/subsets.h"

namespace steinerfs::codec {

std::vector<std::uint64_t> subsets_to_try(std::size_t count, std::size_t size, std::size_t limit) {
  std::vector<std::uint64_t> masks;
  if (layout::binomial(count, size) <= limit) {
    std::vector<std::size_t> subset = layout::first_subset(size);
    do {
      masks.push_back(layout::mask_of(subset));
    } while (layout::next_subset(subset, count));
    return masks;
  }
  std::mt19937 random(1);
  masks.resize(limit);
  for (std::uint64_t& mask : masks) {
    while (static_cast<std::size_t>(std::popcount(mask)) < size)
      mask |= layout::bit(random() % count);
  }
  return masks;
}

std::size_t rank_of_nodes(const Code& code, std::uint64_t nodes) {
  RowSpace space(code.message_symbols());
  for (std::size_t i = 0; i < code.symbol_count(); ++i) {
    if (nodes & layout::bit(code.node_of(symbol_at(i)))) space.add(code.row(symbol_at(i)));
  }
  return space.rank();
}

std::uint64_t all_nodes_but(const Code& code, std::uint64_t lost) {
  return layout::mask_of(layout::first_subset(code.node_count())) & ~lost;
}

std::uint64_t nodes_of_domains(const Code& code, std::uint64_t domains) {
  std::uint64_t nodes = 0;
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    if (domains & layout::bit(code.domain_of(node))) nodes |= layout::bit(node);
  }
  return nodes;
}

Bound bound_of(std::string_view spec, std::string_view source) {
  for (const Bound& bound : describe_code(spec).bounds) {
    if (bound.source == source) return bound;
  }
  throw std::runtime_error(std::string(spec) + " has no bound from " + std::string(source));
}

}  // namespace steinerfs::codec
