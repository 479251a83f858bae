#include "tools/extract/extractor.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include "tools/cli/text.h"
#include "tools/cli/verb.h"
#include "tools/report/job_report.h"

namespace steinerfs::tools {
namespace {

constexpr std::size_t kCopySize = kMiB;
constexpr std::size_t kMaxDepth = 2048;

// A failure of the destination, as opposed to one of the pool.
class DestinationError : public Error {
 public:
  explicit DestinationError(std::string_view subject) : Error(system_error(errno, subject)) {}
};

void require(bool succeeded, std::string_view what) {
  if (!succeeded) throw DestinationError(what);
}

Descriptor open_directory(int parent, const std::string& name) {
  Descriptor directory(
      openat(parent, name.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  require(bool(directory), name);
  return directory;
}

void make_directories(const std::string& path) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string prefix = path.substr(0, end);
    require(mkdir(prefix.c_str(), 0777) == 0 || errno == EEXIST, prefix);
  }
}

bool is_plain_name(std::string_view name) {
  return !name.empty() && name != "." && name != ".." &&
         name.find_first_of(std::string_view("/\0", 2)) == std::string_view::npos;
}

void write_at(int file, const Buffers& pieces, std::uint64_t offset) {
  for (const Buffer& piece : pieces) {
    for (ByteView rest = piece.span(); !rest.empty();) {
      const ssize_t written = pwrite(file, rest.data(), rest.size(), static_cast<off_t>(offset));
      require(written > 0, "write");
      rest = rest.subspan(written);
      offset += written;
    }
  }
}

void add_range(std::vector<files::FileRange>& ranges, files::FileRange range) {
  if (!ranges.empty() && ranges.back().offset + ranges.back().size == range.offset) {
    ranges.back().size += range.size;
  } else {
    ranges.push_back(range);
  }
}

}  // namespace

Extractor::Totals Extractor::extract(const std::string& path, const std::string& destination) {
  std::vector<std::string> names = split(path, '/');
  std::erase_if(names, [](const std::string& name) { return name.empty() || name == "."; });
  if (!std::ranges::all_of(names, is_plain_name)) {
    throw UsageError("--path {} has '..' in it; give it from the pool's root", path);
  }
  const files::InodeId inode = resolve(names);
  refuse_existing(names, destination);

  make_directories(destination);
  root_ = open_directory(AT_FDCWD, destination + "/.");
  const files::Usage usage = files_.usage();
  bytes_expected_ = usage.total - std::min(usage.total, usage.free);
  if (names.empty()) {
    copy_entries(inode, root_.get(), "");
  } else {
    Descriptor parent = open_directory(root_.get(), ".");
    for (const std::string& name : std::span(names).first(names.size() - 1)) {
      require(mkdirat(parent.get(), name.c_str(), 0777) == 0 || errno == EEXIST, name);
      parent = open_directory(parent.get(), name);
    }
    copy(inode, {parent.get(), names.back(), fmt::format("/{}", joined(names, "/"))});
  }
  require(syncfs(root_.get()) == 0, destination);
  return totals_;
}

// By listing, which gets past more damage than a lookup does and takes no reference in a daemon.
files::InodeId Extractor::resolve(const std::vector<std::string>& names) {
  files::InodeId inode = files::kRootInode;
  for (const std::string& name : names) {
    std::optional<files::InodeId> next;
    const bool whole = !S_ISDIR(files_.attributes(inode).mode) ||
                       files_.salvage_directory(inode, [&](const files::DirectoryEntry& entry) {
                         if (entry.name == name) next = entry.inode;
                       });
    if (!next) {
      throw Error(ENOENT, "/{}: the pool has no such file{}", joined(names, "/"),
                  whole ? "" : ", or its name is lost");
    }
    inode = *next;
  }
  return inode;
}

void Extractor::refuse_existing(const std::vector<std::string>& names,
                                const std::string& destination) {
  std::string taken;
  const auto look_for = [&](std::string_view name) {
    const std::string path = fmt::format("{}/{}", destination, name);
    struct stat facts{};
    if (taken.empty() && lstat(path.c_str(), &facts) == 0) taken = path;
  };
  if (names.empty()) {
    for_each_entry(files::kRootInode, [&](const std::string& name, auto) { look_for(name); });
  } else {
    look_for(joined(names, "/"));
  }
  if (!taken.empty()) throw Error(EEXIST, "{} exists already; give --to a new directory", taken);
}

// Lists first, since a visitor must not call back into the files.
bool Extractor::for_each_entry(files::InodeId directory, const EntryVisitor& visit) {
  std::vector<std::pair<std::string, files::InodeId>> entries;
  bool whole = files_.salvage_directory(directory, [&](const files::DirectoryEntry& entry) {
    entries.emplace_back(entry.name, entry.inode);
  });
  for (const auto& [name, inode] : entries) {
    if (is_plain_name(name)) {
      visit(name, inode);
    } else {
      whole = false;
    }
  }
  return whole;
}

void Extractor::copy(files::InodeId inode, const Place& place) {
  console_.check_cancelled();
  try {
    copy_or_throw(inode, place);
  } catch (const DestinationError& error) {
    if (error.code() == ENOSPC || error.code() == EDQUOT || error.code() == EROFS) throw;
    ++totals_.failed;
    console_.report(fmt::format("{} is not copied: {}", place.path, error.what()));
  } catch (const Error& error) {
    if (error.code() == ECANCELED) throw;
    report_damage(place.path, error.what());
  }
}

void Extractor::copy_or_throw(files::InodeId inode, const Place& place) {
  const files::Attributes attributes = files_.attributes(inode);
  const char* const name = place.name.c_str();
  if (S_ISDIR(attributes.mode)) {
    // Until its own mode is restored, nobody else can get in.
    require(mkdirat(place.directory, name, 0700) == 0, "mkdir");
    copy_entries(inode, open_directory(place.directory, place.name).get(), place.path);
    restore_attributes(attributes, place);
    return;
  }

  ++totals_.files;
  if (attributes.links > 1) {
    // Where the link cannot be made, a second copy is the next best thing.
    const auto [first, is_new] = first_links_.emplace(inode, place.path.substr(1));
    if (!is_new && linkat(root_.get(), first->second.c_str(), place.directory, name, 0) == 0)
      return;
  }
  if (S_ISREG(attributes.mode)) {
    copy_contents(attributes, place);
  } else if (S_ISLNK(attributes.mode)) {
    const std::string target = files_.read_link(inode);
    require(symlinkat(target.c_str(), place.directory, name) == 0, "symlink");
  } else {
    require(
        mknodat(place.directory, name, (attributes.mode & S_IFMT) | 0600, attributes.device) == 0,
        "mknod");
  }
  restore_attributes(attributes, place);
}

void Extractor::copy_entries(files::InodeId inode, int directory, const std::string& path) {
  if (ancestors_.size() == kMaxDepth || !ancestors_.insert(inode).second) {
    report_damage(path, "it lies within itself, or too deep");
    return;
  }
  const bool whole = for_each_entry(inode, [&](const std::string& name, files::InodeId child) {
    copy(child, {directory, name, path + "/" + name});
  });
  ancestors_.erase(inode);
  if (!whole) report_damage(path + "/", "some of its entries are lost");
}

void Extractor::copy_contents(const files::Attributes& attributes, const Place& place) {
  const Descriptor file(
      openat(place.directory, place.name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
  require(bool(file), "open");
  std::vector<files::FileRange> lost;
  for (std::uint64_t offset = 0; offset < attributes.size;) {
    const files::FileRange run = next_run(attributes, offset);
    copy_run(attributes.inode, run, file.get(), lost);
    offset = run.offset + run.size;
  }
  require(ftruncate(file.get(), static_cast<off_t>(attributes.size)) == 0, "truncate");
  if (!lost.empty())
    report_damage(place.path, describe_ranges(lost) + " are lost, and read as zeros");
}

// The next stretch that is not a hole. Where the map of the file is damaged, a guess.
files::FileRange Extractor::next_run(const files::Attributes& attributes, std::uint64_t offset) {
  try {
    const std::uint64_t start =
        files_.seek_data(attributes.inode, offset).value_or(attributes.size);
    if (start >= attributes.size) return {attributes.size, 0};
    const std::uint64_t end = files_.seek_hole(attributes.inode, start).value_or(attributes.size);
    return {start, std::clamp(end, start + 1, attributes.size) - start};
  } catch (const Error&) {
    return {offset, std::min<std::uint64_t>(kCopySize, attributes.size - offset)};
  }
}

void Extractor::copy_run(files::InodeId inode, files::FileRange run, int file,
                         std::vector<files::FileRange>& lost) {
  const std::uint64_t end = run.offset + run.size;
  std::uint64_t careful_until = 0;  // after a failed read, its bytes go block by block
  for (std::uint64_t offset = run.offset; offset < end;) {
    console_.check_cancelled();
    const bool careful = offset < careful_until;
    const std::size_t unit = careful ? files::kBlockSize : kCopySize;
    const std::size_t size = std::min(unit - offset % unit, end - offset);
    Buffers pieces;
    try {
      pieces = files_.read(inode, offset, size);
    } catch (const Error&) {
      if (!careful) {
        careful_until = offset + size;
        continue;
      }
      add_range(lost, {offset, size});
    }
    write_at(file, pieces, offset);
    offset += size;
    totals_.bytes += total_size(pieces);
    console_.progress("extract", totals_.bytes, std::max(totals_.bytes, bytes_expected_));
  }
}

// In this order, because chown clears capabilities and setuid, and the mode may forbid the rest.
void Extractor::restore_attributes(const files::Attributes& attributes, const Place& place) {
  const char* const name = place.name.c_str();
  const bool owned =
      fchownat(place.directory, name, attributes.user, attributes.group, AT_SYMLINK_NOFOLLOW) == 0;
  const std::string by_descriptor = fmt::format("/proc/self/fd/{}/{}", place.directory, name);
  try {
    for (const std::string& key : files_.list_xattrs(attributes.inode)) {
      const Bytes value = files_.get_xattr(attributes.inode, key).value_or(Bytes());
      if (lsetxattr(by_descriptor.c_str(), key.c_str(), value.data(), value.size(), 0) != 0) {
        console_.warn("{} lacks the attribute {}", place.path, system_error(errno, key).what());
      }
    }
  } catch (const Error&) {
    report_damage(place.path, "its extended attributes are lost");
  }
  // A setuid file must not come to run as whoever extracted it.
  const mode_t mode = attributes.mode & (owned ? 07777 : 01777);
  const auto time = [](files::Time from) { return timespec{from.seconds, from.nanoseconds}; };
  const std::array<timespec, 2> times = {time(attributes.accessed), time(attributes.modified)};
  if ((!S_ISLNK(attributes.mode) &&
       fchmodat(place.directory, name, mode, AT_SYMLINK_NOFOLLOW) != 0) ||
      utimensat(place.directory, name, times.data(), AT_SYMLINK_NOFOLLOW) != 0) {
    console_.warn("cannot set the mode and times of {}", system_error(errno, place.path).what());
  }
}

void Extractor::report_damage(const std::string& path, std::string_view what) {
  ++totals_.damaged;
  console_.report(fmt::format("{} is damaged: {}", path, what));
}

}  // namespace steinerfs::tools
