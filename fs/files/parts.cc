#include "fs/files/parts.h"

#include "fs/base/log.h"

namespace steinerfs::files {
namespace {

// Long enough after a commit to tell whether users are still busy.
constexpr std::chrono::milliseconds kCleanDelay{500};

}  // namespace

Parts::Parts(pool::Pool& pool, Options options)
    : volume(pool, std::move(options)),
      committer(volume, [this] { clean_alarm.set(kCleanDelay); }),
      cleaner(volume, committer, clean_alarm),
      gate(volume, cleaner),
      reaper(volume, gate, references),
      within_files(std::min(volume.options.memory / 32, 8 * kMiB)),
      within_segments(std::min(volume.options.memory / 64, 2 * kMiB)) {}

void Parts::start_threads() {
  volume.commit_alarm.start("sfs-commit", [this] { committer.commit_on_time(); });
  clean_alarm.start("sfs-clean", [this] {
    try {
      reaper.retry();
      cleaner.tidy(false);
    } catch (const std::exception& error) {
      log(Severity::kWarning, "cannot clean: {}", error.what());
    }
  });
  clean_alarm.set(kCleanDelay);
}

void Parts::stop_threads() {
  clean_alarm.stop();
  volume.commit_alarm.stop();
}

bool Parts::count_lookup(const Inode& inode) {
  if (inode.links == 0) {
    return volume.options.count_lookups ? references.add_if_held(inode.inode)
                                        : references.hold_unlinked(inode.inode);
  }
  if (volume.options.count_lookups) references.add(inode.inode);
  return true;
}

}  // namespace steinerfs::files
