#include "fs/pool/nodes/survey.h"

#include "fs/io/directory_node.h"

namespace steinerfs::pool {
namespace {

// Runs `look` on a copy of each chosen sighting, since a late call must not touch the original.
template <typename Chosen, typename Look>
void look_at(std::vector<Sighting>& sightings, const Patience& patience, const Chosen& chosen,
             const Look& look) {
  std::vector<io::Call> calls;
  std::vector<std::pair<Sighting*, std::shared_ptr<Sighting>>> copies;
  for (Sighting& sighting : sightings) {
    if (!chosen(sighting)) continue;
    const auto copy = std::make_shared<Sighting>(sighting);
    calls.push_back({sighting.port, [copy, look](io::Port&) { look(*copy); }});
    copies.emplace_back(&sighting, copy);
  }
  const std::vector<io::Outcome> outcomes =
      io::call_all(std::move(calls), deadline_for_all(patience));
  for (std::size_t i = 0; i < copies.size(); ++i) {
    if (outcomes[i].ok()) *copies[i].first = *copies[i].second;
    copies[i].first->outcome = outcomes[i];
  }
}

bool same_directory(const io::NodeFacts& a, const io::NodeFacts& b) {
  return a.real_path == b.real_path ||
         (a.exists && b.exists && a.device == b.device && a.inode == b.inode);
}

// A power cut while a node was being adopted leaves this.
bool holds_only_a_draft_label(io::Node& node) {
  const std::string draft = kLabelName + std::string(io::kTemporarySuffix);
  return std::ranges::all_of(node.list(".", false), [&](const io::BlobInfo& blob) {
    return blob.name == draft || blob.name == "lost+found";
  });
}

void read_sighted_node(Sighting& sighting, Lock lock) {
  io::Node& node = sighting.port->node();
  node.attach();
  // Locked first, so that no writer comes between.
  sighting.locked_out = lock != Lock::kNone && !node.try_lock(lock == Lock::kExclusive);
  sighting.records = read_node_records(node);
  if (!sighting.records.identity) {
    node.unlock();
    sighting.facts.empty = holds_only_a_draft_label(node);
    return;
  }
  try {
    sighting.port->watch(kLabelName);
    sighting.has_label = true;
  } catch (const Error&) {
    sighting.has_label = false;
  }
  sighting.port->check();
  if (!sighting.records.slots.root) return;
  try {
    sighting.root = std::make_shared<Root>(decode_root(*sighting.records.slots.root));
  } catch (const Error& error) {
    if (error.code() != EBADMSG) throw;
    sighting.records.slots.root = nullptr;
    ++sighting.records.unsound_slots;
  }
}

}  // namespace

std::string Sighting::why_not_blank() const {
  if (!outcome.ok()) {
    return outcome.message.starts_with(path()) ? outcome.message : path() + ": " + outcome.message;
  }
  if (!same_as.empty()) return fmt::format("{} is the same directory as {}", path(), same_as);
  return fmt::format("{} is not empty{}", path(),
                     records.identity ? ": it is a node of a pool" : "");
}

std::vector<Sighting> survey(const std::vector<std::string>& paths, const OpenOptions& options) {
  const io::NodeFactory make_node = options.make_node ? options.make_node : io::make_directory_node;
  std::vector<Sighting> sightings(paths.size());
  for (std::size_t i = 0; i < paths.size(); ++i) {
    sightings[i].port = std::make_shared<io::Port>(paths[i], make_node(paths[i]));
  }
  look_at(
      sightings, options.patience, [](const Sighting&) { return true; },
      [](Sighting& sighting) { sighting.facts = sighting.port->node().inspect(); });

  for (auto later = sightings.begin(); later != sightings.end(); ++later) {
    const auto earlier = std::find_if(sightings.begin(), later, [&](const Sighting& sighting) {
      return sighting.outcome.ok() && same_directory(sighting.facts, later->facts);
    });
    if (later->outcome.ok() && earlier != later) later->same_as = earlier->path();
  }
  look_at(
      sightings, options.patience,
      [](const Sighting& sighting) {
        return sighting.outcome.ok() && sighting.same_as.empty() && !sighting.facts.empty;
      },
      [lock = options.lock](Sighting& sighting) { read_sighted_node(sighting, lock); });
  return sightings;
}

void check_adoptable(std::span<const Sighting> sightings) {
  for (const Sighting& sighting : sightings) {
    if (!sighting.outcome.ok()) throw Error(sighting.outcome.error, "{}", sighting.why_not_blank());
    if (!sighting.blank()) {
      throw Error(ENOTEMPTY, "{}; each new node needs an absent or empty directory of its own",
                  sighting.why_not_blank());
    }
    if (!sighting.facts.writable) {
      throw Error(EACCES, "{} cannot be written: check its permissions and its filesystem",
                  sighting.path());
    }
    for (const Sighting& other : sightings) {
      if (sighting.facts.real_path.starts_with(other.facts.real_path + "/")) {
        throw Error(EINVAL, "{} lies inside {}; give directories that are apart", sighting.path(),
                    other.path());
      }
    }
  }
}

void adopt(Sighting& sighting, const Identity& identity, const io::Owner* owner,
           const Patience& patience) {
  const io::Deadline deadline = deadline_for_all(patience);
  const std::optional<io::Owner> given = owner != nullptr ? std::optional(*owner) : std::nullopt;
  sighting.facts = io::call(sighting.port, deadline, [given](io::Port& port) {
    port.release();
    port.node().create(given ? &*given : nullptr);
    port.node().attach();
    if (!port.node().try_lock(true)) throw Error(EBUSY, "another command is using it");
    // What a node left here when it was retired would outrank the new slots.
    for (const char* name : kRootNames) port.node().remove(name);
    return port.node().inspect();
  });
  const std::array writes = {label_write(sighting.port, identity, io::WriteMode::kReplace)};
  if (const io::Outcome outcome = io::write_all(writes, deadline)[0]; !outcome.ok()) {
    throw Error(outcome.error, "{}: {}", sighting.path(), outcome.message);
  }
  sighting.has_label = io::call(sighting.port, deadline, [](io::Port& port) {
    port.watch(kLabelName);
    return true;
  });
  sighting.records = {.identity = identity, .label_sound = true};
  sighting.root = nullptr;
}

}  // namespace steinerfs::pool
