#pragma once

#include "fs/pool/options.h"
#include "fs/pool/records/node_records.h"
#include "fs/pool/records/root.h"

namespace steinerfs::pool {

// What was found at a path.
struct Sighting {
  std::shared_ptr<io::Port> port;
  io::Outcome outcome;
  io::NodeFacts facts;
  // The earlier path that leads to the same directory. If so, nothing below is filled in.
  std::string same_as;
  bool locked_out = false;
  bool has_label = false;  // sound or not
  NodeRecords records;
  std::shared_ptr<const Root> root;  // the node's newest, if it can be decoded

  const std::string& path() const { return port->path(); }
  // Absent or empty, and so free to become a node.
  bool blank() const { return outcome.ok() && same_as.empty() && facts.empty; }
  // Why a path that is not blank cannot become a node.
  std::string why_not_blank() const;
};

// Looks at all paths at once, locks the nodes among them and reads their records. Writes nothing.
// A lock lasts as long as its port.
std::vector<Sighting> survey(const std::vector<std::string>& paths, const OpenOptions& options);

// The wait for operations that all nodes must do.
inline io::Deadline deadline_for_all(const Patience& patience) {
  return {patience.limit, patience.straggler};
}

// Throws unless each of these can become a node, apart from the others.
void check_adoptable(std::span<const Sighting> sightings);
// Makes the directory if need be, locks it and writes its label.
void adopt(Sighting& sighting, const Identity& identity, const io::Owner* owner,
           const Patience& patience);

}  // namespace steinerfs::pool
