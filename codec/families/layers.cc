#include "codec/families/layers.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "codec/families/bounds.h"
#include "codec/gf.h"
#include "codec/row_space.h"
#include "layout/subsets.h"

// Within this file, symbols are numbered group by group, as in the paper's matrix D.
namespace steinerfs::codec {
namespace {

constexpr std::uint64_t kMaxLosses = 50'000;
constexpr std::uint64_t kMaxSearchBytes = std::uint64_t{16} << 20;
// In byte operations: a fraction of a second.
constexpr std::size_t kMaxWastedWork = 250'000'000;

std::vector<std::uint64_t> all_losses(const Layers& layers) {
  const std::size_t nodes = layers.design.point_count();
  require_countable(nodes, layers.tolerance);
  std::vector<std::uint64_t> losses;
  std::vector<std::size_t> lost = layout::first_subset(layers.tolerance);
  do {
    losses.push_back(layout::mask_of(lost));
  } while (layout::next_subset(lost, nodes));
  return losses;
}

// The parity checks of a group's (r, r - parities) code, whose first is the XOR of eq. 18.
Matrix short_checks(std::size_t size, std::size_t parities) {
  return Matrix::mds(size, size - parities).transposed().null_space();
}

// Eq. 17, with phi_i = r - i. Any two symbols of a group get different coefficients, so this check
// and the group's XOR solve any two of them.
Matrix single_long_check(const layout::Design& design) {
  Row check;
  for (const layout::Group& group : design.groups()) {
    for (std::size_t i = group.size(); i-- > 0;) check.push_back(static_cast<std::uint8_t>(i));
  }
  Matrix checks;
  checks.append_row(check);
  return checks;
}

// Proposition 3 finds the long code at random, but only in a large field. In GF(2^8) a random code
// fails about one loss in 256, so each symbol's coefficients are drawn in turn, and drawn again
// until they are good for every loss that involves the symbol.
//
// A loss is survived if no nonzero word of the short codes that lies within the lost symbols also
// passes the long checks: the long syndromes of a basis of such words must be independent.
class LongCodeSearch {
 public:
  LongCodeSearch(const Layers& layers, std::size_t count, Coefficients& coefficients)
      : layers_(layers), count_(count), coefficients_(coefficients), losses_(all_losses(layers)) {
    require(losses_.size() * count * count <= kMaxSearchBytes,
            fmt::format("a search for its {} long parities is past the limit on work", count));
    syndromes_.assign(losses_.size(), RowSpace(count));
  }

  Matrix run() {
    Matrix columns;
    for (const layout::Group& group : layers_.design.groups()) {
      const Matrix checks = short_checks(group.size(), layers_.short_parities).transposed();
      Matrix drawn;
      for (std::size_t position = 0; position < group.size(); ++position) {
        drawn.append_row(draw(demands_on(group, position, checks, drawn)));
      }
      columns.append_rows(drawn);
    }
    return columns.transposed();
  }

 private:
  // The symbol's coefficients plus `offset` must be independent of the loss's syndromes so far.
  struct Demand {
    std::size_t loss;
    Row offset;
  };

  // A lost symbol, with the first `short_parities` lost before it in its group, carries exactly one
  // word of the short code, up to scale.
  std::vector<Demand> demands_on(const layout::Group& group, std::size_t position,
                                 const Matrix& checks, const Matrix& drawn) const {
    const std::size_t parities = layers_.short_parities;
    const std::uint64_t earlier = layout::mask_of(std::span(group).first(position));
    std::vector<Demand> demands;
    for (std::size_t loss = 0; loss < losses_.size(); ++loss) {
      if ((losses_[loss] & layout::bit(group[position])) == 0 ||
          std::cmp_less(std::popcount(losses_[loss] & earlier), parities)) {
        continue;
      }
      std::vector<std::size_t> partners;
      RowSpace partner_checks(parities, parities);
      for (std::size_t i = 0; partners.size() < parities; ++i) {
        if ((losses_[loss] & layout::bit(group[i])) == 0) continue;
        partners.push_back(i);
        partner_checks.add(checks.row(i));
      }
      const Row word = *partner_checks.express(checks.row(position));
      Row offset(count_);
      for (std::size_t i = 0; i < parities; ++i)
        gf::add_scaled(offset, drawn.row(partners[i]), word[i]);
      demands.push_back({loss, std::move(offset)});
    }
    return demands;
  }

  Row draw(const std::vector<Demand>& demands) {
    Row candidate(count_);
    Row syndrome(count_);
    const auto syndrome_for = [&](const Demand& demand) -> const Row& {
      syndrome = candidate;
      gf::add_scaled(syndrome, demand.offset, 1);
      return syndrome;
    };
    while (true) {
      for (std::uint8_t& element : candidate) element = coefficients_.next();
      const auto failed = std::find_if(demands.begin(), demands.end(), [&](const Demand& demand) {
        return syndromes_[demand.loss].contains(syndrome_for(demand));
      });
      if (failed == demands.end()) break;
      const auto tests = static_cast<std::size_t>(failed - demands.begin()) + 1;
      wasted_work_ += tests * (count_ * std::min<std::size_t>(count_, 16) + 128);
      require(wasted_work_ <= kMaxWastedWork,
              "no long code was found in GF(2^8) within the limit on work");
    }
    for (const Demand& demand : demands) syndromes_[demand.loss].add(syndrome_for(demand));
    return candidate;
  }

  const Layers& layers_;
  std::size_t count_;
  Coefficients& coefficients_;
  std::vector<std::uint64_t> losses_;
  std::vector<RowSpace> syndromes_;  // By loss.
  std::size_t wasted_work_ = 0;      // On draws that failed.
};

Matrix all_short_checks(const Layers& layers) {
  const std::size_t parities = layers.short_parities;
  Matrix checks(layers.design.groups().size() * parities, layers.design.incidence_count());
  std::size_t row = 0;
  std::size_t column = 0;
  for (const layout::Group& group : layers.design.groups()) {
    require(group.size() > parities, "a group must have more symbols than parities");
    const Matrix own = short_checks(group.size(), parities);
    for (std::size_t r = 0; r < parities; ++r) {
      gf::add_scaled(checks.row(row++).subspan(column), own.row(r), 1);
    }
    column += group.size();
  }
  return checks;
}

// Eq. 11 is for equal nodes, so the means over the nodes stand in.
std::vector<Bound> layered_bounds(const Layers& layers, std::size_t message_symbols) {
  const std::size_t n = layers.design.point_count();
  const std::size_t d = n - layers.short_parities;
  std::size_t repair_reads = 0;
  for (const layout::Group& group : layers.design.groups()) {
    repair_reads += group.size() * (group.size() - layers.short_parities);
  }
  const double alpha =
      static_cast<double>(layers.design.incidence_count()) / static_cast<double>(n);
  const double beta = static_cast<double>(repair_reads) / static_cast<double>(n * d);
  const auto size = static_cast<double>(message_symbols);
  std::vector<Bound> bounds = {{"message symbols", size,
                                cut_set_file_size(n - layers.tolerance, d, alpha, beta),
                                "cut-set"}};
  if (layers.tolerance == 1) {
    bounds.push_back(
        {"message symbols", size, exact_repair_file_size(n, alpha, beta), "Wang-Liao eq. 2"});
  }
  return bounds;
}

}  // namespace

void require_countable(std::size_t nodes, std::size_t tolerance) {
  require(layout::binomial(nodes, tolerance) <= kMaxLosses,
          fmt::format("losing {} of {} nodes has more than the limit of {} cases", tolerance, nodes,
                      kMaxLosses));
}

std::size_t long_parities(const Layers& layers) {
  if (layers.tolerance <= layers.short_parities) return 0;
  std::vector<std::uint64_t> groups;
  for (const layout::Group& group : layers.design.groups())
    groups.push_back(layout::mask_of(group));
  std::size_t worst = 0;
  for (const std::uint64_t lost : all_losses(layers)) {
    std::size_t excess = 0;
    for (const std::uint64_t group : groups) {
      const auto hits = static_cast<std::size_t>(std::popcount(group & lost));
      excess += hits - std::min(hits, layers.short_parities);
    }
    worst = std::max(worst, excess);
  }
  return worst;
}

Blueprint layered_blueprint(const Layers& layers, Coefficients& coefficients) {
  const layout::Design& design = layers.design;
  require_size(design.point_count(), design.incidence_count());
  require(layers.tolerance < design.point_count(), "k must be at least 1");
  Matrix checks = all_short_checks(layers);
  const std::size_t count = long_parities(layers);
  if (count == 1 && layers.short_parities == 1) {
    checks.append_rows(single_long_check(design));
  } else if (count > 0) {
    checks.append_rows(LongCodeSearch(layers, count, coefficients).run());
  }
  const Matrix rows = checks.null_space().transposed();

  Blueprint blueprint;
  blueprint.tolerance = layers.tolerance;
  blueprint.bounds = layered_bounds(layers, rows.columns());
  blueprint.generator.resize(design.point_count());
  std::size_t next = 0;
  for (const layout::Group& group : design.groups()) {
    std::vector<Slot>& slots = blueprint.groups.emplace_back();
    for (const std::size_t node : group) {
      slots.push_back({node, blueprint.generator[node].rows()});
      blueprint.generator[node].append_row(rows.row(next++));
    }
  }
  return blueprint;
}

}  // namespace steinerfs::codec
