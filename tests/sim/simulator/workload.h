#pragma once

#include "tests/sim/simulator/dice.h"
#include "tests/sim/simulator/model.h"

namespace steinerfs::sim {

// One change that is all or nothing.
struct Operation {
  std::string description;
  Image after;
  std::function<void(files::Files&)> perform;
};

// A random one that is valid in `image`.
Operation choose_operation(Dice& dice, const Image& image);

}  // namespace steinerfs::sim
