steinerfs_library(steinerfs_base fmt::fmt PkgConfig::XXHASH Threads::Threads)
