steinerfs_test(codec_test steinerfs_codec PkgConfig::ISAL)
