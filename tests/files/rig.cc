#include "tests/files/rig.h"

#include <random>
#include <set>

#include "codec/catalog.h"
#include "fs/pool/maintenance.h"

namespace steinerfs::files {

Rig::Rig(const RigOptions& rig) : disks(rig.disk_size) {
  pool::FormatOptions format{.code = std::make_shared<codec::Code>(codec::make_code(rig.code)),
                             .shard_size = rig.shard_size,
                             .make_node = disks.factory()};
  paths = testing::MemoryDisks::paths(format.code->node_count());
  if (rig.encrypted) {
    options.key = std::make_shared<crypt::MasterKey>(crypt::MasterKey::generate());
    format.key_envelope = crypt::make_envelope(*options.key, bytes_of("word"), crypt::kCheapScrypt);
  }
  options.memory = pool::kMinimumMemory;
  options.threads = rig.threads;
  options.commit_delay = std::chrono::milliseconds(20);
  options.clock = [this] { return Time{++seconds_, 0}; };
  pool::format(paths, format);
  open();
}

void Rig::open(bool writable) {
  pool.emplace(paths, pool::OpenOptions{.lock = pool::Lock::kExclusive,
                                        .memory = pool::kMinimumMemory,
                                        .threads = options.threads,
                                        .make_node = disks.factory()});
  if (writable) pool->begin_writing();
  files.emplace(*pool, options);
}

void Rig::close() {
  files->close();
  pool->close();
  cut_power();
}

void Rig::remount() {
  close();
  open();
}

void Rig::cut_power() {
  files.reset();
  pool.reset();
}

void Rig::crash() {
  cut_power();
  open();
}

InodeId Rig::make(std::string_view name, std::uint32_t mode, InodeId directory) {
  return files->create(directory, name, {.mode = mode}).inode;
}

InodeId Rig::make_file(std::string_view name, ByteView contents, InodeId directory) {
  const InodeId inode = make(name, S_IFREG | 0644, directory);
  files->write(inode, 0, contents);
  return inode;
}

InodeId Rig::find(std::string_view name, InodeId directory) {
  return files->lookup(directory, name).value().inode;
}

Bytes Rig::contents(InodeId inode) {
  const Buffer whole = join(files->read(inode, 0, SIZE_MAX));
  return {whole.data(), whole.data() + whole.size()};
}

std::vector<std::string> Rig::names(InodeId directory) {
  std::vector<std::string> found;
  files->list(directory, 2, [&](const DirectoryEntry& entry) {
    found.emplace_back(entry.name);
    return true;
  });
  return found;
}

std::uint64_t Rig::bytes_on_disks() {
  std::uint64_t bytes = 0;
  for (const std::string& path : paths) bytes += disks.bytes_used(path);
  return bytes;
}

bool Rig::disks_hold(std::string_view marker) {
  return std::ranges::any_of(paths, [&](const std::string& path) {
    return std::ranges::any_of(disks.blob_names(path), [&](const std::string& name) {
      return text_of(disks.blob(path, name)).find(marker) != std::string_view::npos;
    });
  });
}

void Rig::ruin(std::string_view marker) {
  // The shards of a stripe differ only in the end of their names.
  const auto stripe_of = [](const std::string& name) { return name.substr(0, name.rfind('.')); };
  std::map<std::string, std::set<std::size_t>> places;
  for (const std::string& path : paths) {
    for (const std::string& name : disks.blob_names(path)) {
      const Bytes blob = disks.blob(path, name);
      for (std::size_t at = 0; (at = text_of(blob).find(marker, at)) != std::string_view::npos;) {
        places[stripe_of(name)].insert(at++);
      }
    }
  }
  ASSERT_FALSE(places.empty());
  for (const std::string& path : paths) {
    for (const std::string& name : disks.blob_names(path)) {
      if (!places.contains(stripe_of(name))) continue;
      Bytes blob = disks.blob(path, name);
      for (const std::size_t at : places[stripe_of(name)]) blob.at(at) ^= 0x5a;
      disks.set_blob(path, name, std::move(blob));
    }
  }
}

CheckReport Rig::fsck(bool repair) {
  pool::ScrubOptions scrub;
  scrub.mend = repair;
  return check(*files,
               {.lost = pool::scrub(*pool, scrub).lost, .authenticate = true, .repair = repair});
}

std::string Rig::problems() {
  const CheckReport report = fsck();
  std::string lines;
  for (const std::string& problem : report.problems) lines += problem + '\n';
  for (const DamagedFile& file : report.damaged_files) lines += file.path + " is damaged\n";
  return lines;
}

Bytes noise(std::size_t size, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Bytes bytes(round_up(size, 8));
  for (std::size_t at = 0; at < size; at += 8) store_le<std::uint64_t>(&bytes[at], random());
  bytes.resize(size);
  return bytes;
}

}  // namespace steinerfs::files
