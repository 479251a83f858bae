#pragma once

#include "fs/pool/nodes/members.h"
#include "fs/pool/nodes/survey.h"

namespace steinerfs::pool {

struct Parts;

// Decides which of the directories that were found take a member's seat. Thread-safe.
class Gate {
 public:
  explicit Gate(Parts& parts) : parts_(parts) {}

  // Seats the nodes of a pool that is being opened at `root`, and keeps their paths for later.
  void seat_first(std::vector<Sighting>& sightings, const Root& root);
  // Once the table is loaded: finds what the nodes lack that do not hold the pool's root.
  void take_stock(const Bytes& stored_root);

  // Looks for the members that are away, at the paths given when the pool was opened. A node that
  // keeps failing is tried less and less often.
  void look();
  // The same for a caller who would fail otherwise: every node, but only so often.
  void look_soon();
  // Looks at `paths` for a repair, and returns what is at those that hold no present member.
  std::vector<Sighting> look_at(const std::vector<std::string>& paths);

  // Gives a member's seat to a node that was just adopted.
  void seat_adopted(Sighting& sighting);

  std::vector<IgnoredPath> ignored() const;

 private:
  struct Backoff {
    io::Clock::time_point next_try;
    std::chrono::seconds pause{2};
  };

  // These need look_mutex_.
  void look_again(bool with_backoff);
  std::vector<std::string> unseated(const std::vector<std::string>& paths) const;
  void admit_all(std::vector<Sighting>& sightings, bool need_label);
  std::string objection(const Sighting& sighting) const;
  void admit(Sighting& sighting);
  void seat(const Sighting& sighting);
  void note(const Sighting& sighting, const std::string& reason);

  Parts& parts_;
  // Held over a whole look.
  std::mutex look_mutex_;
  std::vector<std::string> paths_;
  std::map<std::string, std::weak_ptr<io::Port>> last_ports_;
  std::map<std::string, Backoff> backoffs_;
  io::Clock::time_point last_look_;

  mutable std::mutex ignored_mutex_;
  std::map<std::string, std::string> ignored_;
};

}  // namespace steinerfs::pool
