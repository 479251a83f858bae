#include "layout/finite_field.h"

#include <fmt/core.h>

#include <stdexcept>

namespace steinerfs::layout {
namespace {

std::size_t least_prime_factor(std::size_t number) {
  for (std::size_t factor = 2; factor * factor <= number; ++factor) {
    if (number % factor == 0) return factor;
  }
  return number;
}

}  // namespace

bool is_prime_power(std::size_t number) {
  if (number < 2) return false;
  const std::size_t prime = least_prime_factor(number);
  while (number % prime == 0) number /= prime;
  return number == 1;
}

// An element is a polynomial in x whose coefficients are its digits in base `prime_`. For a field
// of degree m, each value of x^m is tried until the powers of x reach every nonzero element.
FiniteField::FiniteField(std::size_t order) : prime_(least_prime_factor(order)) {
  if (!is_prime_power(order) || order > 256) {
    throw std::invalid_argument(fmt::format("{} is not a prime power of at most 256", order));
  }
  const std::size_t top_digit = order / prime_;
  for (std::size_t x_to_the_m = 1; powers_.size() != order - 1; ++x_to_the_m) {
    powers_.clear();
    std::size_t element = 1;
    do {
      powers_.push_back(element);
      element = add(element % top_digit * prime_, scale(x_to_the_m, element / top_digit));
    } while (element != 1 && powers_.size() < order);
  }
  logarithms_.resize(order);
  for (std::size_t exponent = 0; exponent < powers_.size(); ++exponent) {
    logarithms_[powers_[exponent]] = exponent;
  }
}

std::size_t FiniteField::add(std::size_t a, std::size_t b) const {
  std::size_t sum = 0;
  for (std::size_t digit = 1; a != 0 || b != 0; digit *= prime_, a /= prime_, b /= prime_) {
    sum += (a + b) % prime_ * digit;
  }
  return sum;
}

std::size_t FiniteField::scale(std::size_t a, std::size_t factor) const {
  std::size_t product = 0;
  for (std::size_t digit = 1; a != 0; digit *= prime_, a /= prime_) {
    product += a * factor % prime_ * digit;
  }
  return product;
}

std::size_t FiniteField::negate(std::size_t a) const { return scale(a, prime_ - 1); }

std::size_t FiniteField::multiply(std::size_t a, std::size_t b) const {
  return a == 0 || b == 0 ? 0 : power(logarithms_[a] + logarithms_[b]);
}

std::size_t FiniteField::inverse(std::size_t nonzero) const {
  return power(powers_.size() - logarithms_[nonzero]);
}

}  // namespace steinerfs::layout
