#pragma once

#include <cstddef>
#include <vector>

namespace steinerfs::layout {

bool is_prime_power(std::size_t number);

// The coordinates of a finite geometry: GF(q), with elements 0..q-1, of which 0 and 1 are the
// identities. This only places points. The field of the stored bytes is codec's.
class FiniteField {
 public:
  // Throws std::invalid_argument unless `order` is a prime power of at most 256.
  explicit FiniteField(std::size_t order);

  std::size_t order() const { return powers_.size() + 1; }
  std::size_t add(std::size_t a, std::size_t b) const;
  std::size_t negate(std::size_t a) const;
  std::size_t multiply(std::size_t a, std::size_t b) const;
  std::size_t inverse(std::size_t nonzero) const;
  // A fixed primitive element to the power `exponent`.
  std::size_t power(std::size_t exponent) const { return powers_[exponent % powers_.size()]; }

 private:
  std::size_t scale(std::size_t a, std::size_t factor) const;

  std::size_t prime_;
  std::vector<std::size_t> powers_;
  std::vector<std::size_t> logarithms_;
};

}  // namespace steinerfs::layout
