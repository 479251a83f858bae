steinerfs_library(steinerfs_layout fmt::fmt)
