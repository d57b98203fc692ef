cmake_minimum_required(VERSION 3.21)
project(latency LANGUAGES CXX)

add_subdirectory(../.. windkf EXCLUDE_FROM_ALL)
add_executable(latency latency.cpp)
target_compile_features(latency PRIVATE cxx_std_17)
target_link_libraries(latency PRIVATE windkf::windkf)
