#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "codec/blueprint.h"
#include "codec/code.h"

namespace steinerfs::codec {

// Every set of `size` out of `count` things; if there are over `limit`, that many seeded ones.
std::vector<std::uint64_t> subsets_to_try(std::size_t count, std::size_t size, std::size_t limit);

// The rank of what the nodes of a mask store, from the generator alone.
std::size_t rank_of_nodes(const Code& code, std::uint64_t nodes);
std::uint64_t all_nodes_but(const Code& code, std::uint64_t lost);

// The nodes of a mask of the code's domains.
std::uint64_t nodes_of_domains(const Code& code, std::uint64_t domains);

// The bound of a SPEC that has this source. Throws if there is none.
Bound bound_of(std::string_view spec, std::string_view source);

}  // namespace steinerfs::codec
