#pragma once

#include "tests/sim/simulator/machine.h"

namespace steinerfs::sim {

// The node at `path`, which suffers whatever its bay and the machine do.
std::shared_ptr<io::Node> make_node(Machine& machine, const std::string& path);

}  // namespace steinerfs::sim
