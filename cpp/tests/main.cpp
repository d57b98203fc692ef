#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <filesystem>
#include <vector>

#include "check.hpp"
#include "windkf/windkf.h"

namespace {

// Eigen calls malloc, not operator new, so that is where allocations are counted.
#ifdef WINDKF_SANITIZED
// The sanitizer itself allocates in each new thread, whenever that gets to start. Other builds count every thread.
thread_local volatile long allocations = 0;
#else
volatile long allocations = 0;
#endif

auto& all_tests() {
  static std::vector<std::pair<const char*, void (*)()>> tests;
  return tests;
}

}  // namespace

extern "C" {
#if defined(WINDKF_SANITIZED)
constexpr bool kCounting = true;
__attribute__((visibility("default"))) void __sanitizer_malloc_hook(const volatile void*, std::size_t) {
  ++allocations;
}
#elif defined(__GLIBC__)
constexpr bool kCounting = true;
void* __libc_malloc(std::size_t);
__attribute__((visibility("default"))) void* malloc(std::size_t size) noexcept {
  ++allocations;
  return __libc_malloc(size);
}
#else
constexpr bool kCounting = false;
#endif
}

bool test::add(const char* name, void (*body)()) {
  all_tests().emplace_back(name, body);
  return true;
}

std::string test::data_file(const std::string& name) { return WINDKF_TEST_DATA "/" + name; }

std::string test::scratch_file(const std::string& name) {
  return (std::filesystem::current_path() / (windkf_backend() + ("-" + name))).string();
}

long test::allocations_in(const std::function<void()>& work) {
  const long before = allocations;
  work();
  return kCounting ? allocations - before : -1;
}

// Each argument leaves out the tests that have it in their names.
int main(int count, char** arguments) {
  int ran = 0, failed = 0;
  for (const auto& [name, body] : all_tests()) {
    const auto is_in_name = [name = name](const char* part) { return std::strstr(name, part) != nullptr; };
    if (std::any_of(arguments + 1, arguments + count, is_in_name)) continue;
    const std::clock_t began = std::clock();
    ++ran;
    try {
      body();
    } catch (const std::exception& error) {
      std::printf("FAILED %s\n  %s\n", name, error.what());
      ++failed;
    }
    std::printf("%6.1f s  %s\n", double(std::clock() - began) / CLOCKS_PER_SEC, name);
    std::fflush(stdout);
  }
  std::printf("%s: %d passed, %d failed\n", windkf_backend(), ran - failed, failed);
  return ran > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
