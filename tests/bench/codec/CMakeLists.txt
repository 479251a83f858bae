find_package(benchmark REQUIRED)

add_executable(codec_bench codec_bench.cc)
target_link_libraries(codec_bench PRIVATE steinerfs_codec PkgConfig::ISAL benchmark::benchmark)
