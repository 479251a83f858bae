#include "codec/catalog.h"
#include "codec/repair.h"
#include "fs/files/files.h"
#include "tools/access/code_choice.h"
#include "tools/cli/json.h"
#include "tools/cli/text.h"
#include "tools/host/passphrase.h"
#include "tools/host/paths.h"
#include "tools/report/health.h"
#include "tools/verbs/verbs.h"

namespace steinerfs::tools {
namespace {

// Both for each byte of data.
struct CodePrice {
  double space = 0;
  std::optional<double> repair_reads;  // to rebuild one node, on average
};

CodePrice price_of(const codec::Code& code) {
  const auto message = static_cast<double>(code.message_symbols());
  CodePrice price{.space = static_cast<double>(code.symbol_count()) / message};
  std::size_t reads = 0;
  for (std::size_t node = 0; node < code.node_count(); ++node) {
    const auto repair = codec::find_repair(code, node);
    if (!repair) return price;
    reads += repair->symbols_read();
  }
  price.repair_reads =
      static_cast<double>(reads) / static_cast<double>(code.node_count()) / message;
  return price;
}

pool::FormatOptions format_options(const Arguments& arguments, std::size_t nodes) {
  if (nodes > pool::kMaxNodes) {
    throw UsageError("a pool has at most {} nodes, not {}", pool::kMaxNodes, nodes);
  }
  pool::FormatOptions options{.domains = arguments.list("domains")};
  if (!options.domains.empty() && options.domains.size() != nodes) {
    throw UsageError("--domains has {} for {}; give one for each node, in their order",
                     counted(options.domains.size(), "name"), counted(nodes, "node"));
  }
  if (const auto spec = arguments.text(kCodeOption.name)) {
    options.code = std::make_shared<codec::Code>(codec::make_code(*spec));
    if (options.code->node_count() > nodes) {
      throw UsageError("too few nodes: {} takes at least {}, not {}", *spec,
                       options.code->node_count(), nodes);
    }
  } else {
    const std::size_t spare = arguments.number(kSpareOption.name).value_or(0);
    options.code = choose_code(arguments, nodes, nodes < 4 + spare ? 1 : 2, options.domains);
  }
  return options;
}

// Makes the root directory now, so that it belongs to whoever formats and not to whoever mounts.
pool::PoolStatus make_root(const std::vector<std::string>& paths,
                           std::shared_ptr<const crypt::MasterKey> key) {
  pool::Pool pool(paths, {.lock = pool::Lock::kExclusive});
  pool.begin_writing();
  files::Files(pool, {.key = std::move(key)}).close();
  pool::PoolStatus status = pool.status();
  pool.close();
  return status;
}

void print_format(const codec::Code& code, const pool::PoolStatus& status, bool json,
                  Console& console) {
  const CodePrice price = price_of(code);
  if (json) {
    console.write(Json::object({{"pool", hex(status.id)},
                                {"code", status.code},
                                {"tolerates_now", status.tolerates_now},
                                {"tolerates_domains", status.tolerates_domains},
                                {"encrypted", status.encrypted},
                                {"space_per_byte", price.space},
                                {"repair_reads_per_byte", price.repair_reads},
                                {"bytes_available", status.space.available}})
                      .dump());
    return;
  }
  const auto width = static_cast<double>(code.node_count());
  console.print("Made {} pool on {}, with room for {}.\n", status.encrypted ? "an encrypted" : "a",
                counted(status.nodes.size(), "node"), human_size(status.space.available));
  console.print("  code:   {}, with {} data symbols among {}\n", printable(status.code),
                code.message_symbols(), code.symbol_count());
  console.print("  safety: {}\n", safety_of(status));
  if (status.tolerates_domains) {
    console.print("          {} may be lost\n", counted(*status.tolerates_domains, "whole domain"));
  }
  console.print("  space:  {:.2f} bytes for each byte of data (Reed-Solomon: {:.2f})\n",
                price.space, width / (width - static_cast<double>(code.tolerance())));
  if (price.repair_reads) {
    console.print(
        "  repair: one node is rebuilt by reading {:.2f} of the data (Reed-Solomon: 1.00)\n",
        *price.repair_reads);
  }
}

Exit run_format(const Arguments& arguments, Console& console) {
  check_code_options(arguments);
  if (arguments.has(kPassphraseOption.name) && !arguments.has("encrypt")) {
    throw UsageError("--passphrase-file is for an encrypted pool; add --encrypt");
  }
  const std::vector<std::string> paths =
      arguments.operands.size() == 1
          ? expand_globs(arguments.operands, working_directory(), Matches::kPossible)
          : absolute_paths(arguments.operands, working_directory());
  pool::FormatOptions options = format_options(arguments, paths.size());

  std::shared_ptr<const crypt::MasterKey> key;
  if (arguments.has("encrypt")) {
    auto passphrase = read_passphrase_file(arguments, kPassphraseOption);
    if (!passphrase) passphrase = ask_new_passphrase(console, kPassphraseOption);
    key = std::make_shared<crypt::MasterKey>(crypt::MasterKey::generate());
    options.key_envelope = crypt::make_envelope(*key, passphrase->view());
  }
  console.check_cancelled();

  pool::format(paths, options);
  const pool::PoolStatus status = make_root(paths, key);
  print_format(*options.code, status, arguments.has("json"), console);
  for (const std::string& warning : warnings_of(status)) console.warn("{}", warning);
  return Exit::kDone;
}

}  // namespace

Verb format_verb() {
  return {.name = "format",
          .summary = "Make a pool in absent or empty directories",
          .operands = "NODE...",
          .min_operands = 1,
          .max_operands = kAnyNumber,
          .options = {kTolerateOption,
                      kCodeOption,
                      kSpareOption,
                      {"domains", "A,A,B,...", "Name the failure domain of each node"},
                      {"encrypt", "", "Encrypt contents, names and attributes"},
                      kPassphraseOption,
                      kJsonOption},
          .run = run_format};
}

}  // namespace steinerfs::tools
