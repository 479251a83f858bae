#include "fs/pool/health.h"
#include "fs/pool/jobs/membership.h"
#include "fs/pool/jobs/rebalance.h"
#include "fs/pool/open.h"

namespace steinerfs::pool {
namespace {

void plan_additions(Parts& parts, const ReshapeOptions& options, Shape& shape) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  const bool has_domains = !roster->seats[0].member.domain.empty();
  if (!options.add_domains.empty() &&
      (!has_domains || options.add_domains.size() != options.add.size())) {
    throw Error(EINVAL, "{}",
                has_domains ? "give one failure domain for each added node"
                            : "the pool has no failure domains, so give none");
  }
  std::vector<std::string> paths;
  std::vector<std::string> domains;
  for (std::size_t i = 0; i < options.add.size(); ++i) {
    // An earlier run may have added it.
    if (const Seat* seat = find_by_path(*roster, options.add[i]); seat != nullptr && seat->port) {
      if (seat->staying() && !parts.catalog.settings()->reshaping) {
        throw Error(EEXIST, "{} is a node of this pool already", options.add[i]);
      }
      shape.leaving.erase(seat->id());
      continue;
    }
    if (has_domains && options.add_domains.empty()) {
      throw Error(EINVAL, "the pool has failure domains; give one for {} with --domains",
                  options.add[i]);
    }
    paths.push_back(options.add[i]);
    domains.push_back(has_domains ? options.add_domains[i] : "");
  }
  std::vector<Sighting> directories = survey(paths, parts.options);
  check_newcomers(parts, directories);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    shape.newcomers.push_back({std::move(directories[i]), domains[i]});
  }
}

void plan_removals(Parts& parts, const ReshapeOptions& options, Shape& shape) {
  const std::shared_ptr<const Roster> roster = parts.members.roster();
  for (const std::string& path : options.remove) {
    if (std::ranges::find(options.add, path) != options.add.end()) {
      throw Error(EINVAL, "{} cannot be both added and removed", path);
    }
    if (const Seat* seat = find_by_path(*roster, path)) {
      shape.leaving.insert(seat->id());
    } else if (!parts.catalog.settings()->reshaping) {  // else an earlier run may have retired it
      throw Error(ENOENT, "{} is not a node of this pool; status lists them", path);
    }
  }
  for (const Seat& seat : roster->seats) {
    if (!seat.port && !shape.leaving.contains(seat.id())) {
      throw Error(EIO, "{} is away; repair the pool first, or remove that node too",
                  seat.member.path);
    }
  }
}

void set_reshaping(Parts& parts, bool reshaping) {
  parts.catalog.edit([reshaping](Settings& settings) { settings.reshaping = reshaping; });
}

}  // namespace

JobReport reshape(Pool& pool, const ReshapeOptions& options) {
  Parts& parts = pool.parts();
  Job job(parts, "reshape", options);
  Shape shape{.data_scheme = options.code ? parts.catalog.scheme(options.code)
                                          : parts.catalog.settings()->data_scheme};
  std::vector<std::string> last_paths;
  for (const auto roster = parts.members.roster(); const Seat& seat : roster->seats) {
    if (!seat.staying()) shape.leaving.insert(seat.id());
    if (!seat.port && !seat.member.left_behind) last_paths.push_back(seat.member.path);
  }
  // A node that an earlier run added may not be on the command line.
  parts.gate.look_at(last_paths);
  plan_additions(parts, options, shape);
  plan_removals(parts, options, shape);
  check_shape(parts, shape);
  if (const std::string obstacle = write_obstacle(parts); !obstacle.empty()) {
    throw Error(EROFS, "{}", obstacle);
  }

  begin_writing(parts, false);
  set_reshaping(parts, true);
  declare_shape(parts, shape);
  conform_to_shape(job, true);
  rebalance(job);
  const JobReport report = job.report();
  set_reshaping(parts, !report.lost.empty() || report.shards_left > 0);
  parts.committer.commit();
  return report;
}

}  // namespace steinerfs::pool
