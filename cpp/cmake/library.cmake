# windkf::windkf, the library that controllers link, and its CMake package.
include(CMakePackageConfigHelpers)
if(SKBUILD)
  set(CMAKE_INSTALL_LIBDIR lib)
endif()
include(GNUInstallDirs)

# For linalg/simd.hpp: loops may be marked for vectors, hold choices, and find their arrays on whole cache lines.
target_compile_options(windkf_core PUBLIC "$<${gcc_like}:-fopenmp-simd;-fno-trapping-math>"
                                          $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
target_compile_definitions(windkf_core PUBLIC EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=16)

if(WINDKF_BLAS)
  set(BLA_SIZEOF_INTEGER 4)
  if(WINDKF_BLAS STREQUAL "AUTO")
    find_package(LAPACK QUIET)
  else()
    find_package(LAPACK REQUIRED)
  endif()
endif()

add_library(windkf_eigen_blas OBJECT EXCLUDE_FROM_ALL src/backends/eigen_blas.cpp)
target_link_libraries(windkf_eigen_blas PUBLIC windkf_core)
set(backends windkf_eigen_blas)
if(WINDKF_BLAS AND LAPACK_FOUND)
  add_library(windkf_linked_blas OBJECT EXCLUDE_FROM_ALL src/backends/linked_blas.cpp)
  target_link_libraries(windkf_linked_blas PUBLIC windkf_core LAPACK::LAPACK)
  list(PREPEND backends windkf_linked_blas)
endif()
list(GET backends 0 backend)
message(STATUS "windkf: the library's back end is ${backend}")

add_library(windkf_api OBJECT src/api/c_api.cpp)
target_compile_definitions(windkf_api PRIVATE WINDKF_BUILDING WINDKF_VERSION="${PROJECT_VERSION}")
target_link_libraries(windkf_api PUBLIC windkf_core)

# Always shared, and exporting C alone. In a static library, the linker would merge its Eigen code with that of a
# consumer built with other -march flags, and the two would disagree about how memory is aligned and freed.
add_library(windkf SHARED)
add_library(windkf::windkf ALIAS windkf)
target_link_libraries(windkf PRIVATE windkf_api ${backend})
target_include_directories(windkf PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(APPLE)
  target_link_options(windkf PRIVATE "LINKER:-exported_symbol,_windkf_*")
elseif(UNIX)
  target_link_options(windkf PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/src/api/exports.map")
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/windkf)
write_basic_package_version_file(windkfConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS windkf EXPORT windkf)
install(DIRECTORY include/windkf TYPE INCLUDE)
install(EXPORT windkf NAMESPACE windkf:: FILE windkfConfig.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/windkfConfigVersion.cmake DESTINATION ${package_dir})
