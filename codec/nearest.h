#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "codec/spec.h"

namespace steinerfs::codec {

// The SPEC that `build` accepts, by not throwing std::invalid_argument, whose numbers differ least
// from those of `spec`. If none is close, it looks on the way from `spec` to `example`. This only
// serves an error message, so it tries no more after `deadline`.
std::optional<Spec> nearest_valid(const Spec& spec, const Spec& example,
                                  const std::function<void(const Spec&)>& build,
                                  std::chrono::steady_clock::time_point deadline);

}  // namespace steinerfs::codec
