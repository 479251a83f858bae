#include "codec/nearest.h"

#include <chrono>
#include <stdexcept>
#include <string>
#include <vector>

namespace steinerfs::codec {
namespace {

constexpr std::size_t kMaxDistance = 6;

// An eighth of the way, and at least 1.
std::size_t step_towards(std::size_t from, std::size_t to) {
  return from > to ? from - (from - to + 7) / 8 : from + (to - from + 7) / 8;
}

class Neighbourhood {
 public:
  Neighbourhood(const Spec& spec, const std::function<void(const Spec&)>& build,
                std::chrono::steady_clock::time_point deadline)
      : build_(build), deadline_(deadline) {
    for (const Spec::Parameter& parameter : spec.parameters()) {
      try {
        spec.number(parameter.key);
      } catch (const std::invalid_argument&) {
        continue;
      }
      keys_.push_back(parameter.key);
    }
  }

  const std::vector<std::string>& keys() const { return keys_; }

  std::optional<Spec> nearest(const Spec& centre, std::size_t max_distance) const {
    for (std::size_t distance = 1; distance <= max_distance; ++distance) {
      if (auto found = vary(centre, 0, distance)) return found;
    }
    return std::nullopt;
  }

 private:
  // Spends exactly `distance` on the keys from `first` on, the earlier ones by preference.
  std::optional<Spec> vary(const Spec& spec, std::size_t first, std::size_t distance) const {
    if (distance == 0) return is_valid(spec) ? std::optional(spec) : std::nullopt;
    if (first == keys_.size() || std::chrono::steady_clock::now() > deadline_) return std::nullopt;
    const std::size_t value = spec.number(keys_[first]);
    for (std::size_t step = distance; step > 0; --step) {
      for (const std::size_t changed : {value - step, value + step}) {
        if (changed > Spec::kMaxNumber) continue;
        if (auto found = vary(spec.with(keys_[first], changed), first + 1, distance - step)) {
          return found;
        }
      }
    }
    return vary(spec, first + 1, distance);
  }

  bool is_valid(const Spec& spec) const {
    if (std::chrono::steady_clock::now() > deadline_) return false;
    try {
      build_(spec);
      return true;
    } catch (const std::invalid_argument&) {
      return false;
    }
  }

  const std::function<void(const Spec&)>& build_;
  std::vector<std::string> keys_;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace

std::optional<Spec> nearest_valid(const Spec& spec, const Spec& example,
                                  const std::function<void(const Spec&)>& build,
                                  std::chrono::steady_clock::time_point deadline) {
  const Neighbourhood neighbourhood(spec, build, deadline);
  const std::size_t reach = neighbourhood.keys().size() <= 3 ? kMaxDistance : kMaxDistance / 2;
  std::optional<Spec> found = neighbourhood.nearest(spec, reach);
  for (Spec centre = spec; !found;) {
    const std::string before = centre.text();
    for (const std::string& key : neighbourhood.keys()) {
      if (example.has(key)) {
        centre = centre.with(key, step_towards(centre.number(key), example.number(key)));
      }
    }
    if (centre.text() == before) break;
    found = neighbourhood.nearest(centre, 1);
  }
  return found;
}

}  // namespace steinerfs::codec
