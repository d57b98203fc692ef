// The numbers in a wide table's lines, parsed at once.
#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>

#include "bindings.hpp"

namespace windkf::bindings {
namespace {

// Up to 15 digits and their power of ten are exact as doubles, so their quotient is rounded correctly.
constexpr int kExactDigits = 15;
constexpr double kPowersOfTen[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

// Each takes the number at `at`, moves past it, and says whether there was one. The text must end in a newline.
bool take_short(const char*& at, double& value) {
  const bool is_negative = *at == '-';
  const char* next = at + is_negative;
  std::uint64_t whole = 0;
  const auto take_digits = [&] {
    const char* first = next;
    for (; *next >= '0' && *next <= '9'; ++next) whole = 10 * whole + std::uint64_t(*next - '0');
    return next - first;
  };
  const auto before = take_digits(), after = *next == '.' ? (++next, take_digits()) : 0;
  if (before + after == 0 || before + after > kExactDigits || *next == 'e' || *next == 'E') return false;
  value = (is_negative ? -1.0 : 1.0) * double(whole) / kPowersOfTen[after];
  at = next;
  return true;
}

bool take_any(const char*& at, double& value) {
  char* next = nullptr;
  value = PyOS_string_to_double(at, &next, nullptr);  // which no locale changes
  if (next == at) return PyErr_Clear(), false;
  at = next;
  return true;
}

using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

std::optional<Table> parse_lines(const std::vector<std::string_view>& lines, char separator, Eigen::Index count) {
  Table values(Eigen::Index(lines.size()), count);
  double* value = values.data();
  for (const std::string_view line : lines) {
    if (line.empty() || line.back() != '\n') return {};
    const char *end = &line.back(), *at = std::find(line.data(), end, separator);
    for (Eigen::Index k = 0; k < count; ++k, ++value) {
      if (at == end || *at++ != separator) return {};
      while (*at == ' ') ++at;
      if (at == end || *at == separator) {
        *value = std::numeric_limits<double>::quiet_NaN();
      } else if (!take_short(at, *value) && !take_any(at, *value)) {
        return {};
      }
      while (*at == ' ') ++at;
    }
    if (at != end) return {};
  }
  return values;
}

}  // namespace

void bind_numerals(py::module_& module) { module.def("parse_lines", parse_lines); }

}  // namespace windkf::bindings
