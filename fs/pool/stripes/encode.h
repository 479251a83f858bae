#pragma once

#include "fs/pool/stripes/stripe.h"

namespace steinerfs::pool {

// The shards of `stripe`, by position. They share the memory of `data`.
std::vector<Buffers> encode_stripe(const PoolId& pool, SegmentId segment, const Stripe& stripe,
                                   const Buffer& data);

}  // namespace steinerfs::pool
