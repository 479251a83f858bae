#include "codec/families/sum_rank.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "codec/family.h"
#include "codec/gf.h"

namespace steinerfs::codec {
namespace {

// GF(256^degree) as the polynomials in x modulo an irreducible one. An element is a row of
// coefficients, and a linear map is a matrix that multiplies it from the right.
class ExtensionField {
 public:
  explicit ExtensionField(std::size_t degree) : times_x_(degree, degree) {
    for (std::size_t i = 0; i + 1 < degree; ++i) times_x_(i, i + 1) = 1;
    Coefficients coefficients;
    do {
      for (std::uint8_t& coefficient : times_x_.row(degree - 1)) coefficient = coefficients.next();
      Matrix times_x_to_256 = times_x_;
      for (int squaring = 0; squaring < 8; ++squaring)
        times_x_to_256 = times_x_to_256 * times_x_to_256;
      frobenius_ = orbit(Matrix::identity(degree).row_range(0, 1), times_x_to_256);
    } while (!is_field());
  }

  // Raises to the power 256.
  const Matrix& frobenius() const { return frobenius_; }
  Matrix times(const Matrix& element) const { return orbit(element, times_x_); }
  Matrix times_x_plus(std::uint8_t constant) const { return plus_diagonal(times_x_, constant); }

  // The norm of x + constant is the modulus at that constant.
  std::uint8_t norm_of_x_plus(std::uint8_t constant) const {
    std::uint8_t value = 1;
    for (std::size_t i = times_x_.rows(); i-- > 0;) {
      value = gf::multiply(value, constant) ^ times_x_(times_x_.rows() - 1, i);
    }
    return value;
  }

 private:
  static Matrix orbit(Matrix element, const Matrix& map) {
    Matrix images;
    for (std::size_t i = 0; i < map.rows(); ++i) {
      images.append_rows(element);
      element = element * map;
    }
    return images;
  }

  static Matrix plus_diagonal(Matrix matrix, std::uint8_t constant) {
    for (std::size_t i = 0; i < matrix.rows(); ++i) matrix(i, i) ^= constant;
    return matrix;
  }

  // Berlekamp: the modulus has no repeated factor, and only the constants are fixed.
  bool is_field() const {
    const std::size_t degree = frobenius_.rows();
    return frobenius_.rank() == degree && plus_diagonal(frobenius_, 1).rank() == degree - 1;
  }

  Matrix times_x_;
  Matrix frobenius_;
};

// Each value of a polynomial is taken at most `degree` times, so there are 256 / degree of these.
std::vector<std::uint8_t> constants_of_distinct_norms(const ExtensionField& field) {
  std::vector<std::uint8_t> constants;
  std::vector<std::uint8_t> norms = {0};
  for (std::size_t value = 0; value < 256; ++value) {
    const auto constant = static_cast<std::uint8_t>(value);
    const std::uint8_t norm = field.norm_of_x_plus(constant);
    if (std::ranges::count(norms, norm) > 0) continue;
    norms.push_back(norm);
    constants.push_back(constant);
  }
  return constants;
}

}  // namespace

// Element j of group g is the sum of message[i] * D^i(x^j), where D(b) = a_g * b^256 and the a_g
// have distinct norms.
Matrix linearized_reed_solomon(std::size_t groups, std::size_t width, std::size_t message) {
  const ExtensionField field(width);
  const std::vector<std::uint8_t> constants = constants_of_distinct_norms(field);
  Matrix generator(groups * width * width, message * width);
  for (std::size_t g = 0; g < groups; ++g) {
    const Matrix step = field.frobenius() * field.times_x_plus(constants.at(g));
    Matrix factors = Matrix::identity(width);
    for (std::size_t i = 0; i < message; ++i) {
      for (std::size_t j = 0; j < width; ++j) {
        const Matrix block = field.times(factors.row_range(j, 1)).transposed();
        for (std::size_t t = 0; t < width; ++t) {
          std::ranges::copy(block.row(t),
                            generator.row((g * width + t) * width + j).subspan(i * width).begin());
        }
      }
      factors = factors * step;
    }
  }
  return generator;
}

}  // namespace steinerfs::codec
