#include "tests/sim/simulator/world.h"

#include "codec/catalog.h"
#include "fs/crypt/key.h"

namespace steinerfs::sim {

std::shared_ptr<const codec::Code> code_of(const std::string& spec) {
  static std::map<std::string, std::shared_ptr<const codec::Code>> codes;
  std::shared_ptr<const codec::Code>& code = codes[spec];
  if (!code) code = std::make_shared<codec::Code>(codec::make_code(spec));
  return code;
}

std::string World::new_path() { return fmt::format("/d{}", paths_made_++); }

void World::format(const std::string& spec, std::size_t nodes, bool encrypted) {
  note(encrypted ? "encrypted pools" : "plain pools", fmt::format("{} on {} nodes", spec, nodes));
  while (paths.size() < nodes) paths.push_back(new_path());
  pool::FormatOptions options{
      .code = code_of(spec), .shard_size = 16 * kKiB, .make_node = machine.factory()};
  if (encrypted) {
    passphrases = {"first"};
    options.key_envelope = crypt::make_envelope(crypt::MasterKey::generate(),
                                                bytes_of(passphrases[0]), crypt::kCheapScrypt);
  }
  pool::format(paths, options);
}

std::unique_ptr<pool::Pool> World::open_pool(pool::Lock lock) {
  return std::make_unique<pool::Pool>(
      paths, pool::OpenOptions{.lock = lock, .threads = false, .make_node = machine.factory()});
}

std::string World::working_passphrase(const pool::Pool& pool) const {
  for (const std::string& passphrase : passphrases) {
    try {
      crypt::unlock(pool.key_envelope(), bytes_of(passphrase));
      return passphrase;
    } catch (const Error& error) {
      if (error.code() != EKEYREJECTED) throw Violation("{}", error.what());
    }
  }
  throw Violation("no passphrase that should work does");
}

std::unique_ptr<files::Files> World::open_files(pool::Pool& pool) {
  files::Options options{.memory = memory, .threads = false, .root_user = 0, .root_group = 0};
  options.clock = [this] { return files::Time{++seconds_}; };
  if (!passphrases.empty()) {
    options.key = std::make_shared<crypt::MasterKey>(
        crypt::unlock(pool.key_envelope(), bytes_of(working_passphrase(pool))));
    options.cipher_hooks.units_per_salt = 100;
    options.cipher_hooks.on_seal = [this](const crypt::Salt& salt, std::uint64_t counter) {
      if (!nonces_.emplace(salt, counter).second) nonce_repeated = true;
      ++tally["nonces"];
    };
  }
  return std::make_unique<files::Files>(pool, options);
}

Image World::look() {
  note("read-only mounts");
  const std::uint64_t changes = machine.changes();
  const std::unique_ptr<pool::Pool> pool = open_pool(pool::Lock::kShared);
  const std::unique_ptr<files::Files> files = open_files(*pool);
  const Image found = read_image(*files);
  pool->tend();
  files->close();
  pool->close();
  if (machine.changes() != changes) throw Violation("a read-only mount wrote to a disk");
  return history.match(found);
}

void World::note(const std::string& event, const std::string& detail) {
  ++tally[event];
  log(Severity::kInfo, "* {}{}{}", event, detail.empty() ? "" : ": ", detail);
}

}  // namespace steinerfs::sim
