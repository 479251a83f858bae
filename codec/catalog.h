#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "codec/blueprint.h"
#include "codec/code.h"

// Codes by name. Errors are std::invalid_argument with a one-line message.
namespace steinerfs::codec {

// The code of a SPEC such as "steiner:n=9,r=3", checked by rank against what it promises. The
// error for an impossible SPEC names the condition that fails and the nearest valid SPEC.
Code make_code(std::string_view spec);

// The same, but nothing where make_code() would throw, and with no search for a better SPEC.
std::optional<Code> find_code(std::string_view spec);

struct DescribedCode {
  Code code;
  std::vector<Bound> bounds;
};

// make_code(), along with how the code compares with its paper's bounds.
DescribedCode describe_code(std::string_view spec);

// The losses that a pool survives unless the user says otherwise.
constexpr std::size_t default_tolerance(std::size_t nodes) { return nodes >= 4 ? 2 : nodes / 2; }

// The code that `steinerfs format` takes for 1 to 64 nodes: the layered code of least repair reads
// with at most 8 symbols a node and 1.25 times Reed-Solomon's space. Past 32 nodes it may be
// narrower than the pool. Given each node's failure domain, it
// prefers a code that also survives the loss of any one domain, with code node i on node i.
Code default_code(std::size_t nodes, std::size_t tolerance,
                  std::span<const std::size_t> domain_of_node = {});

}  // namespace steinerfs::codec
