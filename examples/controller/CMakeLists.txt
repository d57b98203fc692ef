# cmake -S . -B build -Dwindkf_DIR="$(windkf --cmake-dir)" && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(controller LANGUAGES C CXX)

find_package(windkf REQUIRED)

add_executable(controller controller.cpp)
target_compile_features(controller PRIVATE cxx_std_17)
target_link_libraries(controller PRIVATE windkf::windkf)

add_executable(caller caller.c)
target_link_libraries(caller PRIVATE windkf::windkf)
