// A stored code: whatever is accepted must encode, and rebuild a node to the same bytes.

#include "codec/catalog.h"
#include "codec/plan.h"
#include "tests/fuzz/targets/targets.h"

namespace steinerfs::fuzz {
namespace {

void rebuild_node(const codec::Planner& planner, const Bytes& stripe, std::size_t node) {
  const std::vector<codec::Symbol> lost = planner.code().symbols_of(node);
  std::vector<bool> available(stripe.size(), true);
  Bytes rebuilt = stripe;
  for (const codec::Symbol symbol : lost) {
    available[codec::index_of(symbol)] = false;
    rebuilt[codec::index_of(symbol)] ^= 0xff;
  }
  std::vector<std::uint8_t*> symbols;
  for (std::uint8_t& symbol : rebuilt) symbols.push_back(&symbol);
  const std::shared_ptr<const codec::Plan> plan = planner.plan(lost, available);
  plan->run(symbols, 1);
  require(!plan->complete() || rebuilt == stripe, "a plan rebuilds what was lost");
}

bool run_code(ByteView input) {
  std::shared_ptr<const codec::Code> code;
  try {
    code = std::make_shared<codec::Code>(codec::Code::deserialize(input));
  } catch (const std::invalid_argument&) {
    return false;
  }
  require(codec::Code::deserialize(code->serialize()) == *code, "a code survives being stored");

  const codec::Planner planner(code);
  Bytes stripe(code->symbol_count());
  std::vector<std::uint8_t*> symbols;
  for (std::uint8_t& symbol : stripe) {
    symbol = static_cast<std::uint8_t>(37 * symbols.size() + 1);
    symbols.push_back(&symbol);
  }
  planner.encoder()->run(symbols, 1);
  rebuild_node(planner, stripe, input.size() % code->node_count());
  return true;
}

std::vector<Bytes> code_seeds() {
  std::vector<Bytes> seeds;
  for (const char* spec : {"mirror:n=2", "rs:n=5,k=3", "plane:n=4,q=2", "steiner:n=7,r=3",
                           "clay:n=4,k=2", "pm-mbr:n=5,k=3"}) {
    seeds.push_back(codec::make_code(spec).serialize());
  }
  return seeds;
}

}  // namespace

Target code_target() { return {"code", run_code, code_seeds}; }

}  // namespace steinerfs::fuzz
