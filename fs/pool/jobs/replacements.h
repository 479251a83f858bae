#pragma once

#include "fs/pool/maintenance.h"
#include "fs/pool/nodes/survey.h"

namespace steinerfs::pool {

struct Parts;

struct Replacement {
  NodeId node{};
  Sighting directory;   // counts as blank
  bool ruined = false;  // it holds the remains of a node, which must go first
};

// Takes back the members that are at the request's paths or where they last were, then finds a
// directory for each that `replace` names and, with `all_missing`, for each that is still away.
// Throws where that would be a guess. Writes nothing.
std::vector<Replacement> find_replacements(Parts& parts, const RepairOptions& options,
                                           bool all_missing);

}  // namespace steinerfs::pool
