steinerfs_library(steinerfs_crypt steinerfs_base OpenSSL::Crypto)
