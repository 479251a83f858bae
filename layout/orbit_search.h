#pragma once

#include <optional>

#include "layout/catalog.h"
#include "layout/design.h"

namespace steinerfs::layout {

// Looks for a design that some group of translations maps to itself, as a union of that group's
// orbits (the method of Kramer and Mesner). The search is deterministic and gives up after a fixed
// amount of work, so finding nothing proves nothing.
std::optional<Design> search_orbits(const DesignParameters& parameters);

}  // namespace steinerfs::layout
