#include "fs/pool/records/lineage.h"

#include <fmt/core.h>

#include <tuple>

namespace steinerfs::pool {

bool is_newer(const Root& a, const Root& b) {
  return std::tuple(a.epoch().number, a.sequence(), a.attempt) >
         std::tuple(b.epoch().number, b.sequence(), b.attempt);
}

bool has_forked(const Root& chosen, const Root& other) {
  // An opening root changes no contents.
  if (other.opening) return false;
  const auto epoch = std::ranges::find(chosen.history, other.epoch().number, &Epoch::number);
  if (epoch == chosen.history.end()) {
    const bool forgotten = chosen.history.size() == Root::kMostEpochs &&
                           other.epoch().number < chosen.history.front().number;
    return !forgotten;
  }
  if (epoch->writer != other.epoch().writer) return true;
  const auto next = std::next(epoch);
  if (next == chosen.history.end() && other.sequence() == chosen.sequence()) {
    return other.parent != chosen.parent;
  }
  if (other.sequence() <= epoch->last_sequence) return false;
  // One step further is a commit that was cut off, unless no majority was there to see it.
  return other.sequence() > epoch->last_sequence + 1 ||
         (next != chosen.history.end() && next->forced);
}

std::string describe(const Root& root) {
  return fmt::format("commit {} of history {:08x}", root.sequence(), root.epoch().writer >> 32);
}

}  // namespace steinerfs::pool
