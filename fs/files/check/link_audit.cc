// Counts the names of each inode. Inodes are taken in batches that fit in memory, with one walk
// over all entries for each batch.

#include "fs/files/check/findings.h"
#include "fs/files/directory.h"

namespace steinerfs::files {
namespace {

constexpr std::string_view kLostAndFound = "lost+found";

Inode& lost_and_found(Transaction& transaction) {
  Volume& volume = transaction.volume();
  if (const std::optional<Link> link = find_link(volume, kRootInode, kLostAndFound)) {
    return transaction.inode(link->type == S_IFDIR ? link->inode : kRootInode);
  }
  const Time now = volume.now();
  Inode& directory =
      transaction.add_inode(empty_directory(InodeId{volume.next_inode++}, kRootInode, 0700, now));
  Inode& root = transaction.inode(kRootInode);
  directory.user = root.user;
  directory.group = root.group;
  stage_new_link(transaction, root, kLostAndFound, directory, now);
  return directory;
}

void adopt(Transaction& transaction, InodeId id) {
  Inode& directory = lost_and_found(transaction);
  std::string name = fmt::format("#{}", number(id));
  while (find_link(transaction.volume(), directory.inode, name)) name += '+';
  Inode& inode = transaction.inode(id);
  if (inode.is_directory()) {
    inode.parent = directory.inode;
  } else {
    inode.links = 1;
  }
  stage_new_link(transaction, directory, name, inode, transaction.volume().now());
}

// The next audit then finds it with no name.
void disown(Transaction& transaction, InodeId parent, InodeId id) {
  transaction.volume().scan(keys_of(parent, KeyKind::kEntry), [&](index::Key key, ByteView value) {
    const Link link = decode_entry(parse_key(key).number, value);
    if (link.inode == id) stage_unlink(transaction, parent, link);
    return true;
  });
}

class LinkAudit {
 public:
  LinkAudit(const Volume& volume, Findings& findings) : volume_(volume), findings_(findings) {}

  void run() {
    for (InodeId first = kRootInode; first != kBeyondAll;) {
      const InodeId end = load_batch(first);
      walk_from({}, [&](index::Key key, ByteView value) {
        if (kind_of(key) != KeyKind::kEntry) return true;
        const ParsedKey parsed = parse_key(key);
        const Link link = decode_entry(parsed.number, value);
        if (link.inode >= first && link.inode < end) count_name(parsed.inode, link);
        return true;
      });
      // Names may be missing only because they cannot be read.
      if (!findings_.has_lost_keys()) {
        for (const Counted& inode : batch_) check_count(inode);
      }
      findings_.report_progress();
      first = end;
    }
  }

 private:
  static constexpr InodeId kBeyondAll{UINT64_MAX};

  struct Counted {
    InodeId id;
    InodeId parent;
    std::uint32_t type;
    std::uint32_t links;
    std::uint32_t names = 0;
  };

  void walk_from(index::Key key, const index::EntryVisitor& visit) const {
    walk_readable(volume_, key, visit, &findings_);
  }

  // Returns the first inode that is left for the next batch.
  InodeId load_batch(InodeId first) {
    const std::size_t limit = volume_.options.memory / 16 / sizeof(Counted);
    batch_.clear();
    batch_.reserve(std::min<std::uint64_t>(limit, volume_.inode_count));
    InodeId end = kBeyondAll;
    walk_from(keys_of(first).low, [&](index::Key key, ByteView value) {
      if (kind_of(key) != KeyKind::kInode) return true;
      const Inode inode = decode_inode(parse_key(key).inode, value);
      if (batch_.size() > limit) {
        end = inode.inode;
        return false;
      }
      if (inode.links > 0) batch_.push_back({inode.inode, inode.parent, inode.type(), inode.links});
      return true;
    });
    return end;
  }

  void count_name(InodeId directory, const Link& link) {
    const auto remove = [&](std::string_view why) {
      findings_.add_problem(directory, fmt::format("'{}' {}", link.name, why),
                            [directory, position = link.position,
                             name = std::string(link.name)](Transaction& transaction) {
                              stage_unlink(transaction, directory, {name, position});
                            });
    };
    const auto inode = std::ranges::lower_bound(batch_, link.inode, {}, &Counted::id);
    if (inode == batch_.end() || inode->id != link.inode || inode->type != link.type) {
      if (findings_.overlaps_lost_keys(keys_of(link.inode, KeyKind::kInode))) {
        return findings_.add_damage(link.inode);
      }
      return remove("names a file that is lost");
    }
    if (link.type == S_IFDIR && (inode->id == kRootInode || inode->names > 0)) {
      return remove("is a second name for a directory");
    }
    ++inode->names;
    if (link.type == S_IFDIR && inode->parent != directory) {
      findings_.add_problem(inode->id, "its '..' is wrong",
                            [id = inode->id, directory](Transaction& transaction) {
                              transaction.inode(id).parent = directory;
                            });
    }
  }

  void check_count(const Counted& inode) {
    if (inode.id == kRootInode) return;
    if (inode.names == 0) {
      findings_.add_problem(inode.id, "it has no name",
                            [inode](Transaction& transaction) { adopt(transaction, inode.id); });
    } else if (inode.type != S_IFDIR && inode.names != inode.links) {
      findings_.add_problem(
          inode.id, fmt::format("it has {} names, not {}", inode.names, inode.links),
          [inode](Transaction& transaction) { transaction.inode(inode.id).links = inode.names; });
    } else if (inode.type == S_IFDIR && starts_ring(inode)) {
      findings_.add_problem(inode.id, "it lies inside itself", [inode](Transaction& transaction) {
        disown(transaction, inode.parent, inode.id);
      });
    }
  }

  // A ring is reported at its oldest member, so most directories need no climb at all.
  bool starts_ring(const Counted& inode) const {
    bool found = false;
    try {
      climb(volume_, inode.parent, [&](InodeId ancestor) {
        found = ancestor == inode.id;
        return ancestor > inode.id;
      });
    } catch (const Error&) {
      return false;  // The fault is an ancestor's, and is reported there.
    }
    return found;
  }

  const Volume& volume_;
  Findings& findings_;
  std::vector<Counted> batch_;  // in order
};

}  // namespace

void audit_links(const Volume& volume, Findings& findings) { LinkAudit(volume, findings).run(); }

}  // namespace steinerfs::files
