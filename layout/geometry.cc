#include "layout/geometry.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "layout/finite_field.h"

namespace steinerfs::layout {
namespace {

// GF(q)^dimension. A vector is the number whose digits in base q are its coordinates.
class VectorSpace {
 public:
  VectorSpace(std::size_t dimension, std::size_t q) : field_(q), q_(q) {
    if (dimension == 0) throw std::invalid_argument("a geometry needs a dimension of at least 1");
    for (std::size_t i = 0; i < dimension; ++i) {
      size_ *= q;
      require_few(size_ / q);
    }
  }

  static void require_few(std::size_t groups) {
    if (groups > kMaxGroups) {
      throw std::invalid_argument(fmt::format("the geometry has over {} groups", kMaxGroups));
    }
  }

  std::size_t size() const { return size_; }

  // a + factor * b
  std::size_t add_scaled(std::size_t a, std::size_t b, std::size_t factor) const {
    std::size_t sum = 0;
    for (std::size_t digit = 1; digit < size_; digit *= q_, a /= q_, b /= q_) {
      sum += field_.add(a % q_, field_.multiply(b % q_, factor)) * digit;
    }
    return sum;
  }

  std::size_t dot(std::size_t a, std::size_t b) const {
    std::size_t sum = 0;
    for (; a != 0; a /= q_, b /= q_) sum = field_.add(sum, field_.multiply(a % q_, b % q_));
    return sum;
  }

  // The vectors whose leading coordinate is 1, ascending: one on each line through the origin.
  std::vector<std::size_t> directions() const {
    std::vector<std::size_t> found;
    for (std::size_t lead = 1; lead < size_; lead *= q_) {
      for (std::size_t rest = 0; rest < lead; ++rest) found.push_back(lead + rest);
    }
    return found;
  }

 private:
  FiniteField field_;
  std::size_t q_;
  std::size_t size_ = 1;
};

}  // namespace

Design affine_lines(std::size_t dimension, std::size_t q) {
  const VectorSpace space(dimension, q);
  const std::vector<std::size_t> directions = space.directions();
  VectorSpace::require_few(directions.size() * space.size() / q);
  std::vector<Group> lines;
  for (const std::size_t direction : directions) {
    for (std::size_t start = 0; start < space.size(); ++start) {
      Group line;
      for (std::size_t step = 0; step < q; ++step) {
        line.push_back(space.add_scaled(start, direction, step));
      }
      if (start == *std::min_element(line.begin(), line.end())) lines.push_back(std::move(line));
    }
  }
  return {space.size(), std::move(lines)};
}

Design affine_hyperplanes(std::size_t dimension, std::size_t q) {
  const VectorSpace space(dimension, q);
  const std::vector<std::size_t> normals = space.directions();
  VectorSpace::require_few(normals.size() * q);
  std::vector<Group> planes(normals.size() * q);
  for (std::size_t normal = 0; normal < normals.size(); ++normal) {
    for (std::size_t point = 0; point < space.size(); ++point) {
      planes[normal * q + space.dot(normals[normal], point)].push_back(point);
    }
  }
  return {space.size(), std::move(planes)};
}

Design projective_lines(std::size_t dimension, std::size_t q) {
  const VectorSpace space(dimension + 1, q);
  const std::vector<std::size_t> points = space.directions();
  VectorSpace::require_few(points.size() * (points.size() - 1) / (q * (q + 1)));
  std::vector<std::size_t> point_of(space.size());
  for (std::size_t point = 0; point < points.size(); ++point) {
    for (std::size_t factor = 1; factor < q; ++factor) {
      point_of[space.add_scaled(0, points[point], factor)] = point;
    }
  }
  std::vector<Group> lines;
  for (std::size_t a = 0; a < points.size(); ++a) {
    std::vector<bool> joined(points.size());
    for (std::size_t b = a + 1; b < points.size(); ++b) {
      if (joined[b]) continue;
      Group line{a};
      for (std::size_t factor = 0; factor < q; ++factor) {
        line.push_back(point_of[space.add_scaled(points[b], points[a], factor)]);
        joined[line.back()] = true;
      }
      if (a == *std::min_element(line.begin(), line.end())) lines.push_back(std::move(line));
    }
  }
  return {points.size(), std::move(lines)};
}

Design projective_hyperplanes(std::size_t dimension, std::size_t q) {
  const VectorSpace space(dimension + 1, q);
  const std::vector<std::size_t> points = space.directions();
  VectorSpace::require_few(points.size());
  std::vector<Group> planes(points.size());
  for (std::size_t normal = 0; normal < points.size(); ++normal) {
    for (std::size_t point = 0; point < points.size(); ++point) {
      if (space.dot(points[normal], points[point]) == 0) planes[normal].push_back(point);
    }
  }
  return {points.size(), std::move(planes)};
}

}  // namespace steinerfs::layout
