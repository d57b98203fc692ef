set(test_data WINDKF_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/stored")

file(GLOB test_sources CONFIGURE_DEPENDS *_test.cpp)
add_library(windkf_tests OBJECT main.cpp ${test_sources})
target_compile_definitions(windkf_tests PRIVATE ${test_data})
target_link_libraries(windkf_tests PUBLIC windkf_core)

# The same tests, on each back end that this build has. The forecaster's are slow, and only the first has them.
set(left_out "")
foreach(backend IN LISTS backends)
  add_executable(${backend}_test)
  target_link_libraries(${backend}_test PRIVATE windkf_tests windkf_api ${backend})
  add_test(NAME ${backend} COMMAND ${backend}_test ${left_out})
  set(left_out with_a_forecaster)
  # OpenBLAS allocates when it shares work among threads.
  set_tests_properties(${backend} PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endforeach()

# And with narrower vectors than the processor may have; tests/model/test_controller.py runs what these leave out.
# Each run has a folder for its scratch files.
foreach(vectors avx2 portable)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${vectors})
  add_test(NAME vectors_${vectors} COMMAND windkf_eigen_blas_test ${left_out} restored
           WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${vectors})
  set_tests_properties(vectors_${vectors} PROPERTIES ENVIRONMENT WINDKF_VECTORS=${vectors})
endforeach()

if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(fuzz_files fuzz_files.cpp)
  target_compile_definitions(fuzz_files PRIVATE ${test_data})
  target_link_libraries(fuzz_files PRIVATE windkf_eigen_blas)
  target_link_options(fuzz_files PRIVATE -fsanitize=fuzzer)
endif()
