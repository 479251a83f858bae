#pragma once

#include <cstddef>

#include "codec/matrix.h"

namespace steinerfs::codec {

// A linearized Reed-Solomon code (Martinez-Penas, 2018): the form of a Gabidulin code that needs a
// field only as large as one local group, GF(256^width).
//
// It makes `message` field elements into `groups` times `width`. Combine the elements within each
// group over GF(2^8) in any way: whatever `message` independent combinations are left determine the
// message. An element is `width` bytes, so this is a matrix of width x width blocks. The row for
// byte t of element j of group g is (g * width + t) * width + j.
// Needs groups * width <= 256.
Matrix linearized_reed_solomon(std::size_t groups, std::size_t width, std::size_t message);

}  // namespace steinerfs::codec
