// latency MODEL READINGS
//
// Times a step with its forecast at three leads, as a controller sees it, and prints the back end, the median and the
// 99.9th percentile in milliseconds. READINGS holds raw doubles, one step after another; NaN marks a gap.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <windkf/windkf.hpp>

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const windkf::Model model(arguments[1]);
  windkf::Estimator estimator(model);
  windkf::Forecast forecast(model, {0, 15, 30});

  std::ifstream file(arguments[2], std::ios::binary);
  std::vector<double> readings(model.sensor_names().size()), times;
  while (file.read(reinterpret_cast<char*>(readings.data()), std::streamsize(sizeof(double) * readings.size()))) {
    const auto start = std::chrono::steady_clock::now();
    estimator.step(readings);
    estimator.forecast(forecast);
    times.push_back(std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  std::sort(times.begin(), times.end());
  std::printf("%s %.3f %.3f\n", windkf_backend(), times.at(times.size() / 2), times.at(times.size() * 999 / 1000));
}
