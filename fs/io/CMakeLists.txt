steinerfs_library(steinerfs_io steinerfs_base PkgConfig::URING)
