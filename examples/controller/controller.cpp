// controller MODEL READINGS.csv
//
// The loop of a controller, with a file in place of the sensors. For each row it prints the time, and then the rotor
// wind at 0, 15 and 30 s for each turbine in turn. The file is plain CSV with a row for every step, in Pa and m/s, as
// `windkf sample` writes it; `windkf run` reads the other kinds.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <stdexcept>
#include <windkf/windkf.hpp>

namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

std::vector<std::string> cells_of(const std::string& line) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == ',' && !quoted) {
      cells.emplace_back();
    } else if (c != '\r' && !(c == ' ' && cells.back().empty())) {
      cells.back() += c;
    }
  }
  return cells;
}

double number(const std::string& cell, const std::string& where) {
  char* end = nullptr;
  const double value = std::strtod(cell.c_str(), &end);
  if (*end != '\0') throw std::runtime_error(where + ": '" + cell + "' is not a number");
  return cell.empty() ? kMissing : value;
}

void control(const std::string& model_file, const std::string& readings_file) {
  // Before the loop: everything that reads files or allocates.
  const windkf::Model model(model_file);
  windkf::Estimator estimator(model);
  windkf::Forecast forecast(model, {0, 15, 30});
  const std::size_t turbines = model.turbine_names().size();

  std::ifstream file(readings_file);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error(readings_file + ": cannot be read, or is empty");
  const auto header = cells_of(line.rfind("\xEF\xBB\xBF", 0) == 0 ? line.substr(3) : line);
  const auto column_of = [&](const std::string& name) -> std::size_t {
    return std::find(header.begin(), header.end(), name) - header.begin();
  };
  const std::size_t time_column = column_of("time");
  if (time_column == header.size()) throw std::runtime_error(readings_file + ": has no column 'time'");
  std::vector<std::size_t> columns;
  for (const std::string& name : model.sensor_names()) columns.push_back(column_of(name));
  std::vector<double> readings(columns.size());

  for (long row = 2; std::getline(file, line); ++row) {
    const auto cells = cells_of(line);
    if (cells.size() == 1 && cells[0].empty()) continue;
    const std::string where = readings_file + ", line " + std::to_string(row);
    if (cells.size() != header.size()) throw std::runtime_error(where + ": has not as many cells as the header");
    for (std::size_t i = 0; i < columns.size(); ++i) {
      readings[i] = columns[i] < cells.size() ? number(cells[columns[i]], where) : kMissing;
    }

    estimator.step(readings);
    estimator.forecast(forecast);

    std::printf("%s", cells[time_column].c_str());
    for (std::size_t turbine = 0; turbine < turbines; ++turbine) {
      for (std::size_t lead = 0; lead < 3; ++lead) std::printf(",%.5f", forecast.rotor_wind(turbine, lead));
    }
    std::printf("\n");
  }
}

}  // namespace

int main(int count, char** arguments) {
  try {
    if (count != 3) throw std::runtime_error("usage: controller MODEL READINGS.csv");
    control(arguments[1], arguments[2]);
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return EXIT_FAILURE;
  }
}
