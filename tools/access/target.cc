#include "tools/access/target.h"

#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"

namespace steinerfs::tools {

std::size_t memory_budget(const Arguments& arguments) {
  const std::uint64_t budget = arguments.size(kMemoryOption.name).value_or(pool::kDefaultMemory);
  if (budget < pool::kMinimumMemory) {
    throw UsageError("--memory {} is too little; give at least {}M", human_size(budget),
                     pool::kMinimumMemory / kMiB);
  }
  return budget;
}

std::shared_ptr<const crypt::MasterKey> unlock_pool(const pool::Pool& pool,
                                                    const std::optional<crypt::Secret>& passphrase,
                                                    Console& console) {
  const Bytes envelope = pool.key_envelope();
  if (envelope.empty()) {
    if (passphrase) throw Error(EINVAL, "the pool is not encrypted; give it no passphrase");
    return nullptr;
  }
  return std::make_shared<crypt::MasterKey>(
      passphrase ? crypt::unlock(envelope, passphrase->view())
                 : crypt::unlock(envelope, ask_passphrase(console).view()));
}

Target::Target(pool::Pool& pool, const Job& job, Console& console, std::optional<Mount> mount)
    : pool_(pool), job_(job), console_(console), mount_(std::move(mount)) {
  if (job_.passphrase) key_ = unlock_pool(pool_, job_.passphrase, console_);
}

void Target::unlock() {
  if (!key_ && !mount_) key_ = unlock_pool(pool_, std::nullopt, console_);
}

files::Files& Target::files() {
  if (mount_) return *mount_->files;
  if (!own_files_) {
    unlock();
    own_files_ = std::make_unique<files::Files>(
        pool_, files::Options{.key = key_,
                              .memory = memory_budget(job_.request.arguments),
                              .salvage = job_.request.arguments.has("repair")});
  }
  return *own_files_;
}

void Target::close_files() {
  if (const auto files = std::exchange(own_files_, nullptr)) files->close();
}

std::string Target::absolute(const std::string& path) const {
  return absolute_path(path, job_.request.directory);
}

std::string Target::member_path(const std::string& path, const pool::PoolStatus& status) const {
  std::vector<std::string> paths = {absolute(path)};
  for (const pool::NodeStatus& node : status.nodes) {
    if (node.path == paths[0]) return node.path;
    paths.push_back(node.path);
  }
  const std::vector<PathFacts> facts = probe_paths(paths);
  for (std::size_t i = 1; i < paths.size(); ++i) {
    if (facts[0].exists() && facts[i].device == facts[0].device &&
        facts[i].inode == facts[0].inode) {
      return paths[i];
    }
  }
  return paths[0];
}

void Target::refuse_node_in_mount(const std::string& path) const {
  if (mount_ && is_within(resolve_existing_part(path), mount_->mount_point)) {
    throw Error(EINVAL, "{} lies in the pool's own mount at {}; give a directory outside it", path,
                mount_->mount_point);
  }
}

void Target::warn_of_strangers() const {
  std::vector<std::string> paths = job_.request.paths;
  if (paths.empty()) return;
  const pool::PoolStatus status = pool_.status();
  std::erase_if(paths, [&](const std::string& path) {
    return std::ranges::count(status.nodes, path, &pool::NodeStatus::path) != 0;
  });
  const std::vector<PathFacts> facts = probe_paths(paths);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const auto is_member = [&](const pool::NodeStatus& node) {
      return node.device == facts[i].device && node.inode == facts[i].inode;
    };
    const auto ignored = std::ranges::find(status.ignored, paths[i], &pool::IgnoredPath::path);
    if (ignored != status.ignored.end()) {
      // The report of status has these.
      if (job_.request.access == Access::kGlance) continue;
      console_.warn("{} is ignored: {}", paths[i], ignored->reason);
    } else if (facts[i].exists() && std::ranges::none_of(status.nodes, is_member)) {
      console_.warn("{} is ignored: not in use as a node of this pool", paths[i]);
    }
  }
}

std::string Target::operand_words() const {
  if (mount_) return shell_word(mount_->mount_point);
  std::vector<std::string> words = job_.request.arguments.operands;
  for (std::string& word : words) word = shell_word(word.starts_with('-') ? absolute(word) : word);
  return joined(words, " ");
}

pool::JobOptions Target::job_options() const {
  return {.progress =
              [this](const pool::Activity& activity) {
                console_.progress(job_.request.arguments.verb, activity.bytes_done,
                                  activity.bytes_total);
                return !console_.cancelled();
              },
          .bytes_per_second = job_.request.arguments.size(kRateOption.name).value_or(0)};
}

}  // namespace steinerfs::tools
