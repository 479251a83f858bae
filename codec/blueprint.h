#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "codec/matrix.h"

namespace steinerfs::codec {

// What one helper sends: a row for each symbol sent, a column for each symbol that it stores.
struct Transfer {
  std::size_t helper;
  Matrix sends;

  bool operator==(const Transfer&) const = default;
};

// One way to rebuild a node, or its part of a group. How to combine what arrives is found by
// elimination.
struct Recipe {
  std::size_t node;
  std::vector<Transfer> transfers;
  // If not 0, this many of the transfers are enough, and they are taken so as to even the load.
  std::size_t any_of = 0;
  // So many transfers, from the first on, must be among those taken.
  std::size_t required = 0;
  // If set, the recipe gives only the node's symbols in this group.
  std::optional<std::size_t> group = std::nullopt;

  std::size_t transfers_needed() const { return any_of == 0 ? transfers.size() : any_of; }

  bool operator==(const Recipe&) const = default;
};

// The `index`th symbol that a node stores.
struct Slot {
  std::size_t node;
  std::size_t index;
};

// A figure of a code beside its paper's bound for it. Shown to the user, not stored.
struct Bound {
  std::string quantity;  // "message symbols"
  double value;
  double bound;
  std::string source;  // "Zhu eq. 1"
};

// A code as a family describes it, in any basis.
struct Blueprint {
  // For each node, a row for each symbol it stores and a column for each message symbol.
  std::vector<Matrix> generator;
  // Any this many nodes may be lost.
  std::size_t tolerance = 0;
  // Set where a theorem gives the tolerance for these very coefficients, as for a Cauchy matrix.
  // Where the losses are too many to try them all, a sample then stands in; otherwise the code is
  // refused as too large.
  bool tolerance_proved = false;
  // Masks of further losses that the code promises to survive.
  std::vector<std::uint64_t> also_survives;
  // Each node's failure domain, below the node count; empty if every node is its own.
  std::vector<std::size_t> domains;
  // Small sets of symbols that depend on each other: a short parity group, the word of an inner
  // code, the copies of a symbol. A lost symbol is solved within its group where possible, with the
  // reads spread over the helpers. A symbol is in one group at most.
  std::vector<std::vector<Slot>> groups;
  // A node, or its part of a group, is rebuilt by the usable recipe that sends least (the first, on
  // a tie); failing that, from its groups, and then by elimination over all survivors.
  std::vector<Recipe> recipes;
  std::vector<Bound> bounds;
};

}  // namespace steinerfs::codec
