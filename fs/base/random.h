#pragma once

#include "fs/base/bytes.h"

namespace steinerfs {

// Fills `bytes` from the kernel's cryptographic generator.
void fill_random(ByteSpan bytes);

}  // namespace steinerfs
