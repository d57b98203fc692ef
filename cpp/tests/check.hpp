// A minimal test harness, so that the C++ tests need nothing installed.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>

#if defined(__SANITIZE_ADDRESS__)
#define WINDKF_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WINDKF_SANITIZED
#endif
#endif

namespace test {

// Adds a test to those that main() runs.
bool add(const char* name, void (*body)());

// A file of the folder tests/stored, and a path that a test may write to.
std::string data_file(const std::string& name);
std::string scratch_file(const std::string& name);

// How often `work` asks for heap memory, or -1 on a platform where that cannot be counted.
long allocations_in(const std::function<void()>& work);

template <typename Exception, typename Work>
bool throws(const std::string& part_of_message, Work work) {
  try {
    work();
  } catch (const Exception& error) {
    return std::string(error.what()).find(part_of_message) != std::string::npos;
  }
  return false;
}

}  // namespace test

#define TEST(name)                                         \
  static void name();                                      \
  static const bool name##_added = test::add(#name, name); \
  static void name()

#define CHECK(...) \
  if (!(__VA_ARGS__)) throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #__VA_ARGS__)
