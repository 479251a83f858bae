#include "layout/graphs.h"

#include <fmt/core.h>

#include <stdexcept>
#include <utility>
#include <vector>

#include "layout/geometry.h"
#include "layout/quadrangle.h"

namespace steinerfs::layout {
namespace {

void check_vertex_count(std::size_t vertices) {
  if (vertices > kMaxNodes) {
    throw std::invalid_argument(
        fmt::format("the graph has {} vertices, and the limit is {}", vertices, kMaxNodes));
  }
}

// A vertex for each point and each group, with an edge where the group holds the point.
Design incidence_graph(const Design& design) {
  std::vector<Group> edges;
  std::size_t vertex = design.point_count();
  for (const Group& group : design.groups()) {
    for (const std::size_t point : group) edges.push_back({point, vertex});
    ++vertex;
  }
  return {vertex, std::move(edges)};
}

Design petersen_graph() {
  std::vector<Group> edges;
  for (std::size_t i = 0; i < 5; ++i) {
    edges.push_back({i, (i + 1) % 5});
    edges.push_back({i, 5 + i});
    edges.push_back({5 + i, 5 + (i + 2) % 5});
  }
  return {10, std::move(edges)};
}

// Five pentagons and five pentagrams; vertex j of pentagon h meets vertex hi + j of pentagram i.
Design hoffman_singleton_graph() {
  std::vector<Group> edges;
  for (std::size_t h = 0; h < 5; ++h) {
    for (std::size_t j = 0; j < 5; ++j) {
      edges.push_back({5 * h + j, 5 * h + (j + 1) % 5});
      edges.push_back({25 + 5 * h + j, 25 + 5 * h + (j + 2) % 5});
      for (std::size_t i = 0; i < 5; ++i)
        edges.push_back({5 * h + j, 25 + 5 * i + (h * i + j) % 5});
    }
  }
  return {50, std::move(edges)};
}

// A 24-cycle with chords of length 12 and 7.
Design mcgee_graph() {
  std::vector<Group> edges = circulant_graph(24, 2).groups();
  for (std::size_t i = 0; i < 12; i += 3) edges.push_back({i, i + 12});
  for (std::size_t i = 1; i < 24; i += 3) edges.push_back({i, (i + 7) % 24});
  return {24, std::move(edges)};
}

// A 19-cycle with one chord forward from each vertex.
Design robertson_graph() {
  std::vector<Group> edges = circulant_graph(19, 2).groups();
  std::size_t vertex = 0;
  for (const std::size_t chord : {8, 4, 7, 4, 8, 5, 7, 4, 7, 8, 4, 5, 7, 8, 4, 8, 4, 8, 4}) {
    edges.push_back({vertex, (vertex + chord) % 19});
    ++vertex;
  }
  return {19, std::move(edges)};
}

}  // namespace

Design circulant_graph(std::size_t vertices, std::size_t degree) {
  check_vertex_count(vertices);
  if (degree == 0 || degree >= vertices || vertices * degree % 2 != 0) {
    throw std::invalid_argument("a regular graph needs 0 < degree < n, and n or the degree even");
  }
  std::vector<Group> edges;
  for (std::size_t step = 1; step <= degree / 2; ++step) {
    for (std::size_t i = 0; i < vertices; ++i) edges.push_back({i, (i + step) % vertices});
  }
  if (degree % 2 == 1) {
    for (std::size_t i = 0; i < vertices / 2; ++i) edges.push_back({i, i + vertices / 2});
  }
  return {vertices, std::move(edges)};
}

Design turan_graph(std::size_t vertices, std::size_t parts) {
  check_vertex_count(vertices);
  if (parts < 2 || vertices < parts || vertices % parts != 0) {
    throw std::invalid_argument("a Turan graph needs 2 or more parts, whose count divides n");
  }
  const std::size_t part_size = vertices / parts;
  std::vector<Group> edges;
  for (std::size_t a = 0; a < vertices; ++a) {
    for (std::size_t b = (a / part_size + 1) * part_size; b < vertices; ++b)
      edges.push_back({a, b});
  }
  return {vertices, std::move(edges)};
}

std::size_t turan_number(std::size_t chosen, std::size_t parts) {
  std::size_t edges = 0;
  // Dealt round the parts, each vertex meets all before it but those of its own part.
  for (std::size_t vertex = 0; vertex < chosen; ++vertex) edges += vertex - vertex / parts;
  return edges;
}

Design cage_graph(std::size_t degree, std::size_t girth) {
  if (degree < 2 || girth < 3) {
    throw std::invalid_argument("a cage needs degree at least 2 and girth at least 3");
  }
  if (degree == 2) return circulant_graph(girth, 2);
  if (girth == 3) return turan_graph(degree + 1, degree + 1);
  if (girth == 4) return turan_graph(2 * degree, 2);
  if (girth == 5 && degree == 3) return petersen_graph();
  if (girth == 5 && degree == 4) return robertson_graph();
  if (girth == 5 && degree == 7) return hoffman_singleton_graph();
  if (girth == 6 && degree <= 6) return incidence_graph(projective_plane(degree - 1));
  if (girth == 7 && degree == 3) return mcgee_graph();
  if (girth == 8 && degree == 3) return incidence_graph(generalized_quadrangle(2));
  throw std::invalid_argument(
      "the cages past girth 4 are girth 5 with degree 3, 4 or 7, girth 6 with degree 3 to 6, and "
      "girth 7 or 8 with degree 3");
}

}  // namespace steinerfs::layout
