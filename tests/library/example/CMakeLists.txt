cmake_minimum_required(VERSION 3.25)
project(example LANGUAGES CXX)

find_package(steinerfs 1.0 REQUIRED)
add_executable(example example.cc)
target_link_libraries(example PRIVATE steinerfs::codec)
