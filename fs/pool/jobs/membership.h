#pragma once

#include "fs/pool/jobs/job.h"
#include "fs/pool/nodes/survey.h"
#include "fs/pool/placement/site.h"

namespace steinerfs::pool {

const Seat* find_by_path(const Roster& roster, const std::string& path);

// Throws unless these can become nodes, apart from each other and from the present ones.
void check_newcomers(const Parts& parts, std::vector<Sighting> directories);
// Makes a blank directory the node of a member that is away.
void install_node(Parts& parts, Sighting& directory, NodeId node);

// What a pool is to become.
struct Shape {
  struct Newcomer {
    Sighting directory;
    std::string domain;
  };
  std::vector<Newcomer> newcomers;
  std::set<NodeId> leaving;
  // For members that are away, the directories in which they are about to be rebuilt.
  std::map<NodeId, io::NodeFacts> rebuilt_in;
  std::shared_ptr<const Scheme> data_scheme;
};

// Throws, saying what would be needed, unless the pool's contents fit in the shape.
void check_shape(Parts& parts, const Shape& shape);
// Commits the shape as the one that new segments take.
void declare_shape(Parts& parts, Shape& shape);
// Moves all shards off the nodes that are leaving, and retires those. With `recode`, segments in
// older codes are re-encoded too; without, only those that no longer fit.
void conform_to_shape(Job& job, bool recode);

}  // namespace steinerfs::pool
