#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "codec/code.h"

namespace steinerfs::codec {

class Program;
struct Kernel;
struct Solution;

// Which symbols to read, and how to compute others from them. Immutable, so thread-safe.
class Plan {
 public:
  Plan(const Code& code, const Solution& solution);
  ~Plan();

  // Both ascending. solved() holds wanted symbols only.
  std::span<const Symbol> reads() const { return reads_; }
  std::span<const Symbol> solved() const { return solved_; }
  // Whether every wanted symbol is solved.
  bool complete() const { return complete_; }
  // What a helper would send if it did its own arithmetic. For uncoded transfer, its reads.
  std::size_t symbols_sent(std::size_t node) const { return sent_[node]; }

  // Fills in `length` bytes of each solved symbol from the same column of each symbol read.
  // `symbols` is indexed by Symbol; other entries are not touched and may be null. Any length and
  // alignment will do.
  void run(std::span<std::uint8_t* const> symbols, std::size_t length) const;
  // The same with one of supported_kernels() in place of the best.
  void run(std::span<std::uint8_t* const> symbols, std::size_t length, const Kernel& kernel) const;

  std::size_t memory_bytes() const;

 private:
  std::vector<Symbol> reads_;
  std::vector<Symbol> solved_;
  std::vector<std::size_t> sent_;
  bool complete_;
  std::unique_ptr<const Program> program_;
};

// Makes the plans of one code, and keeps a bounded cache of them. Thread-safe.
class Planner {
 public:
  explicit Planner(std::shared_ptr<const Code> code);
  Planner(Planner&&) noexcept;
  Planner& operator=(Planner&&) noexcept;
  ~Planner();

  const Code& code() const { return *code_; }

  // Solves as many of `wanted` as the available symbols determine, with few reads, spread evenly
  // over the helpers. `available` is indexed by Symbol; a wanted symbol counts as unavailable.
  // Wanting all of a node takes the family's repair recipe.
  std::shared_ptr<const Plan> plan(std::span<const Symbol> wanted,
                                   const std::vector<bool>& available) const;
  // All other symbols from the data symbols.
  std::shared_ptr<const Plan> encoder() const;

 private:
  struct Cache;

  std::shared_ptr<const Code> code_;
  std::unique_ptr<Cache> cache_;
};

}  // namespace steinerfs::codec
