#include "fs/fuse/session.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cstdlib>

#include "fs/base/log.h"
#include "fs/fuse/operations.h"

namespace steinerfs::fuse {
namespace {

// One request of the largest size. The daemon reads further ahead by itself.
constexpr std::string_view kReadaheadKib = "1024";

// libfuse and fusermount3 explain a failure on standard error, which this diverts meanwhile.
class CapturedErrors {
 public:
  CapturedErrors()
      : saved_(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3)),
        file_(memfd_create("errors", MFD_CLOEXEC)) {
    if (saved_ && file_) dup2(file_.get(), STDERR_FILENO);
  }
  ~CapturedErrors() {
    if (saved_) dup2(saved_.get(), STDERR_FILENO);
  }

  std::string first_line() const {
    std::string text(1024, '\0');
    text.resize(std::max<ssize_t>(pread(file_.get(), text.data(), text.size(), 0), 0));
    return text.empty() ? "libfuse gives no reason" : text.substr(0, text.find('\n'));
  }

 private:
  Descriptor saved_;
  Descriptor file_;
};

std::string option_string(const MountOptions& options, bool read_only) {
  // df takes a source with a colon, or with two slashes in front, for another host's.
  std::string source = options.source;
  std::ranges::replace(source, ':', '_');
  while (source.starts_with("//")) source.erase(0, 1);

  std::vector<std::string> items = options.flags;
  items.insert(items.end(), {"fsname=" + source, "subtype=steinerfs", "default_permissions",
                             "noatime", read_only ? "ro" : "rw"});
  std::string result = "-o";
  for (const std::string& item : items) {
    for (const char byte : item) {
      if (byte == ',' || byte == '\\') result += '\\';
      result += byte;
    }
    result += ',';
  }
  result.pop_back();
  return result;
}

// Without asking the daemon: a process that waits for its own mount cannot be killed.
std::uint64_t device_of(const std::string& path) {
  struct statx facts{};
  if (statx(AT_FDCWD, path.c_str(), AT_STATX_DONT_SYNC, 0, &facts) != 0) {
    throw system_error(errno, path);
  }
  return makedev(facts.stx_dev_major, facts.stx_dev_minor);
}

// INIT can only lower the kernel's 128 KiB, and only root can raise it.
void raise_readahead(std::uint64_t device) {
  const std::string path =
      fmt::format("/sys/class/bdi/{}:{}/read_ahead_kb", major(device), minor(device));
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  if (!file || write(file.get(), kReadaheadKib.data(), kReadaheadKib.size()) < 0) {
    log(Severity::kInfo, "readahead stays at its default: {}", system_error(errno, path).what());
  }
}

}  // namespace

void check_device() {
  if (Descriptor(open("/dev/fuse", O_RDWR | O_CLOEXEC))) return;
  const int code = errno;
  throw Error(code, "{}; {}, or copy files out with 'steinerfs extract'",
              system_error(code, "/dev/fuse").what(),
              code == EACCES ? "let this user open it (mode 0666 is usual)"
                             : "run 'modprobe fuse', pass the device to this container");
}

Session::Session(files::Files& files, const MountOptions& options) {
  {
    std::string program = "steinerfs";
    std::string flags = option_string(options, files.read_only());
    std::array<char*, 3> words = {program.data(), flags.data(), nullptr};
    fuse_args arguments = FUSE_ARGS_INIT(2, words.data());
    const fuse_lowlevel_ops table = operations();
    const CapturedErrors errors;
    session_.reset(fuse_session_new(&arguments, &table, sizeof table, &files));
    fuse_opt_free_args(&arguments);
    if (!session_ || fuse_session_mount(session_.get(), options.mount_point.c_str()) != 0) {
      throw Error(EPERM, "{}: cannot mount: {}", options.mount_point, errors.first_line());
    }
  }
  fcntl(fuse_session_fd(session_.get()), F_SETFD, FD_CLOEXEC);
  loop_ = std::make_unique<RequestLoop>(session_.get(), options.loop, options.on_unmount);
  device_ = device_of(options.mount_point);
  raise_readahead(device_);
}

Session::~Session() = default;

bool Session::unmounted() const {
  pollfd entry{.fd = fuse_session_fd(session_.get()), .events = 0, .revents = 0};
  return poll(&entry, 1, 0) > 0;
}

void Session::invalidate_root_entry(std::string_view name) {
  fuse_lowlevel_notify_inval_entry(session_.get(), FUSE_ROOT_ID, std::string(name).c_str(),
                                   name.size());
}

void Session::Closer::operator()(fuse_session* session) const {
  fuse_session_unmount(session);
  fuse_session_destroy(session);
}

}  // namespace steinerfs::fuse
