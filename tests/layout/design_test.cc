#include "layout/design.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>

#include "layout/catalog.h"
#include "layout/cyclic.h"
#include "layout/finite_field.h"
#include "layout/geometry.h"
#include "layout/subsets.h"
#include "layout/triple_system.h"
#include "layout/truncated_plane.h"

namespace steinerfs::layout {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Subsets, VisitsEachOnce) {
  std::set<std::uint64_t> seen;
  std::vector<std::size_t> subset = first_subset(3);
  do {
    EXPECT_TRUE(seen.insert(mask_of(subset)).second);
    EXPECT_EQ(points_of(mask_of(subset)), subset);
  } while (next_subset(subset, 9));
  EXPECT_EQ(seen.size(), 84);
  EXPECT_EQ(binomial(9, 3), 84);
  EXPECT_EQ(binomial(9999, 5000), std::uint64_t{1} << 40);
}

TEST(FiniteField, ObeysTheAxioms) {
  for (const std::size_t q : {2, 3, 4, 5, 7, 8, 9, 16, 25, 27}) {
    const FiniteField field(q);
    for (std::size_t a = 1; a < q; ++a) {
      ASSERT_EQ(field.add(a, field.negate(a)), 0);
      ASSERT_EQ(field.multiply(a, field.inverse(a)), 1);
      for (std::size_t bc = 0; bc < q * q; ++bc) {
        ASSERT_EQ(field.multiply(a, field.add(bc / q, bc % q)),
                  field.add(field.multiply(a, bc / q), field.multiply(a, bc % q)));
      }
    }
  }
  EXPECT_THROW(FiniteField(6), std::invalid_argument);
}

TEST(Design, RefusesMalformedGroups) {
  EXPECT_THROW(Design(3, {{0, 1, 3}}), std::invalid_argument);
  EXPECT_THROW(Design(2, {{0, 1, 1}}), std::invalid_argument);
  EXPECT_THROW(Design(3, {{0, 1}}), std::invalid_argument);
  EXPECT_THROW(Design(2, {{0, 1}, {}}), std::invalid_argument);
}

TEST(Design, LambdaSeesAnImbalance) {
  EXPECT_EQ(Design(3, {{0, 1}, {1, 2}, {0, 2}}).lambda(2), 1);
  EXPECT_EQ(Design(3, {{0, 1}, {1, 2}}).lambda(2), std::nullopt);
  EXPECT_EQ(Design(3, {{0, 1}, {0, 1, 2}}).lambda(2), std::nullopt);
}

TEST(Geometry, PlanesAreSteinerSystems) {
  for (const std::size_t q : {2, 3, 4, 5, 7, 8, 9}) {
    EXPECT_EQ(affine_plane(q).lambda(2), 1);
    EXPECT_EQ(affine_plane(q).group_size(), q);
    EXPECT_EQ(projective_plane(q).lambda(2), 1);
    EXPECT_EQ(projective_plane(q).group_size(), q + 1);
    EXPECT_EQ(projective_plane(q).dual().lambda(2), 1);
  }
  EXPECT_EQ(affine_hyperplanes(3, 2).lambda(3), 1);
  EXPECT_EQ(projective_hyperplanes(3, 2).lambda(2), 3);
  EXPECT_THROW(affine_lines(9999, 2), std::invalid_argument);
}

TEST(TripleSystem, ExistsForEveryAdmissibleOrder) {
  for (std::size_t points = 3; points <= kMaxNodes; ++points) {
    if (points % 6 == 1 || points % 6 == 3) {
      EXPECT_EQ(triple_system(points).lambda(2), 1) << points;
    } else {
      EXPECT_THROW(triple_system(points), std::invalid_argument);
    }
  }
}

TEST(TruncatedPlane, KeepsEveryPairInOneGroup) {
  for (const std::size_t q : {2, 3, 4, 5, 7}) {
    for (std::size_t points = 2; points <= q * q + q + 1; ++points) {
      const Design design = truncated_plane(points, q);
      ASSERT_EQ(design.point_count(), points);
      ASSERT_EQ(design.lambda(2), 1);
    }
  }
}

TEST(TransversalPlane, JoinsOnlyPointsOfDifferentDomains) {
  const std::vector<std::size_t> domains{0, 1, 2, 0, 1, 2, 0, 1, 3};
  const Design design = transversal_plane(domains, 3);
  std::vector<std::size_t> pair = first_subset(2);
  do {
    EXPECT_EQ(design.groups_holding(pair).size(), domains[pair[0]] != domains[pair[1]] ? 1 : 0);
  } while (next_subset(pair, domains.size()));
  EXPECT_THROW(transversal_plane(domains, 2), std::invalid_argument);
}

TEST(CyclicDesign, IsRegularAndFindsTheFanoPlane) {
  EXPECT_EQ(cyclic_design(12, 4).lambda(1), 4);
  EXPECT_EQ(cyclic_design(7, 3).lambda(2), 1);
}

TEST(DesignCatalog, FindsKnownDesigns) {
  const std::vector<DesignParameters> known{
      {2, 6, 3, 2},  {2, 7, 4, 2},  {2, 8, 4, 3},  {2, 9, 3, 2},  {2, 9, 4, 3},  {2, 9, 5, 5},
      {2, 10, 4, 2}, {2, 11, 5, 2}, {2, 16, 6, 2}, {2, 25, 4, 1}, {2, 28, 4, 1}, {2, 41, 5, 1},
      {3, 8, 4, 1},  {3, 10, 4, 1}, {3, 14, 4, 1}, {3, 17, 5, 1}, {5, 12, 6, 1}, {2, 9, 3, 7}};
  for (const DesignParameters& parameters : known) {
    const Design design = make_design(parameters);
    EXPECT_EQ(design.point_count(), parameters.points);
    EXPECT_EQ(design.group_size(), parameters.group_size);
    EXPECT_EQ(design.lambda(parameters.t), parameters.lambda);
  }
}

TEST(DesignCatalog, NamesTheConditionThatFails) {
  const auto refuses = [](DesignParameters parameters, const char* cause) {
    EXPECT_THAT([&] { make_design(parameters); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  };
  refuses({2, 8, 3, 1}, "through a point would be 7/2");
  refuses({2, 11, 3, 1}, "groups would be 55/3");
  refuses({2, 16, 6, 1}, "Fisher");
  refuses({2, 43, 7, 1}, "no construction");
  refuses({5, 64, 6, 1}, "over 4096 groups");
}

}  // namespace
}  // namespace steinerfs::layout
