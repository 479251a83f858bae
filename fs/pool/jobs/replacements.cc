#include "fs/pool/jobs/replacements.h"

#include "fs/pool/jobs/membership.h"
#include "fs/pool/parts.h"

namespace steinerfs::pool {
namespace {

std::string_view last_part(std::string_view path) { return path.substr(path.rfind('/') + 1); }

// An unmounted disk leaves an empty directory on the filesystem below, or beside another node.
void refuse_if_unmounted(const Seat& seat, const Sighting& directory, const Roster& roster) {
  const std::string& before = seat.member.mount_point;
  const std::string& now = directory.facts.mount_point;
  if (now == before) return;
  const bool on_parent = now == "/" || before.starts_with(now + "/");
  const bool on_another = std::ranges::any_of(roster.seats, [&](const Seat& other) {
    return other.port && other.facts.device == directory.facts.device;
  });
  if (!on_parent && !on_another) return;
  throw Error(ENODEV,
              "{0} used to be on a filesystem at {1}, which is probably not mounted; mount it, or "
              "rebuild anyway with --replace {0}={0}",
              seat.member.path, before);
}

bool has_only_a_nodes_names(io::Node& node) {
  std::set<std::string> names;
  for (io::BlobInfo& blob : node.list(".", false)) {
    if (blob.name.ends_with(io::kTemporarySuffix)) {
      blob.name.resize(blob.name.size() - io::kTemporarySuffix.size());
    }
    names.insert(blob.name);
  }
  std::size_t telling = 0;
  for (const char* name : {kShardsFolder, kRootNames[0], kRootNames[1]}) {
    telling += names.erase(name);
  }
  for (const char* name : {kLabelName, kJournalName, "lost+found"}) names.erase(name);
  return telling != 0 && names.empty();
}

// Throws where the disk fails to give the records, since they may be sound behind that.
bool has_no_identity(io::Node& node) {
  Buffer block(kBlockSize);
  for (const char* name : {kLabelName, kRootNames[0], kRootNames[1]}) {
    try {
      node.open(name, io::OpenMode::kRead)->read(0, block.span());
    } catch (const Error& error) {
      if (error.code() != ENOENT && error.code() != ENODATA) throw;
    }
  }
  return !read_node_records(node).identity;
}

// What is left of a node whose label, roots and shard heads are all ruined.
bool is_ruined_node(const Parts& parts, const Sighting& directory) {
  if (!directory.outcome.ok() || !directory.same_as.empty() || directory.facts.empty ||
      directory.records.identity) {
    return false;
  }
  try {
    return io::call(directory.port, parts.deadline(), [](io::Port& port) {
      return has_only_a_nodes_names(port.node()) && has_no_identity(port.node());
    });
  } catch (const Error&) {
    return false;
  }
}

class Matchmaker {
 public:
  Matchmaker(Parts& parts, const RepairOptions& options) : options_(options) {
    std::vector<std::string> paths = options.paths;
    for (const auto& [from, to] : options.replace) paths.push_back(to);
    for (const auto before = parts.members.roster(); const Seat& seat : before->seats) {
      if (!seat.port && !seat.member.left_behind) paths.push_back(seat.member.path);
    }
    free_ = parts.gate.look_at(paths);
    for (Sighting& directory : free_) {
      if (!is_ruined_node(parts, directory)) continue;
      directory.facts.empty = true;
      ruins_.insert(directory.path());
    }
    roster_ = parts.members.roster();
  }

  void match_named() {
    for (const auto& [from, to] : options_.replace) {
      const Seat* old = find_by_path(*roster_, from);
      // An earlier run got as far as adopting it.
      if (const Seat* fresh = find_by_path(*roster_, to); fresh != nullptr && fresh->port) {
        if (old == nullptr || old == fresh || old->member.leaving) continue;
        throw Error(EEXIST, "{} is a node of this pool already; give an absent or empty directory",
                    to);
      }
      if (old == nullptr) {
        throw Error(ENOENT, "{} is not where a node of this pool last was; status lists them",
                    from);
      }
      const auto directory = std::ranges::find(free_, to, &Sighting::path);
      if (directory == free_.end()) throw Error(EINVAL, "{} cannot replace two nodes", to);
      take(*old, directory);
    }
  }

  void match_missing() {
    for (const Seat* seat : unmatched()) {
      const auto last = std::ranges::find(free_, seat->member.path, &Sighting::path);
      if (last == free_.end() || (seat->member.left_behind && !last->blank())) continue;
      if (!last->blank()) {
        throw Error(ENOTEMPTY, "{}; empty it, or rebuild the node elsewhere with --replace {}=NEW",
                    last->why_not_blank(), seat->member.path);
      }
      refuse_if_unmounted(*seat, *last, *roster_);
      take(*seat, last);
    }
    // The pool has moved, so only what the command line offers will do.
    std::erase_if(free_, [](const Sighting& directory) { return !directory.blank(); });
    for (const Seat* seat : unmatched()) {
      const auto namesake =
          std::ranges::find(free_, last_part(seat->member.path),
                            [](const Sighting& blank) { return last_part(blank.path()); });
      if (namesake != free_.end()) take(*seat, namesake);
    }
    for (const Seat* seat : unmatched()) {
      if (unmatched().size() != free_.size()) {
        throw Error(ENOENT,
                    "the other nodes have moved since {0} was seen; say where to rebuild it with "
                    "--replace {0}=NEW",
                    seat->member.path);
      }
      take(*seat, free_.begin());
    }
  }

  std::vector<Replacement> result() { return std::move(matched_); }

 private:
  std::vector<const Seat*> unmatched() const {
    std::vector<const Seat*> seats;
    for (const Seat& seat : roster_->seats) {
      if (!seat.port && seat.staying() &&
          std::ranges::count(matched_, seat.id(), &Replacement::node) == 0) {
        seats.push_back(&seat);
      }
    }
    return seats;
  }

  void take(const Seat& seat, std::vector<Sighting>::iterator directory) {
    const bool ruined = ruins_.contains(directory->path());
    matched_.push_back({seat.id(), std::move(*directory), ruined});
    free_.erase(directory);
  }

  const RepairOptions& options_;
  std::shared_ptr<const Roster> roster_;
  std::vector<Sighting> free_;
  std::set<std::string> ruins_;
  std::vector<Replacement> matched_;
};

}  // namespace

std::vector<Replacement> find_replacements(Parts& parts, const RepairOptions& options,
                                           bool all_missing) {
  Matchmaker matchmaker(parts, options);
  matchmaker.match_named();
  if (all_missing) matchmaker.match_missing();
  return matchmaker.result();
}

}  // namespace steinerfs::pool
