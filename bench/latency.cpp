// latency MODEL READINGS
//
// Prints the seconds that loading a model and making an estimator take, and then those of each step with its forecast
// at three leads, as a controller sees them. READINGS holds raw doubles, one step after another; NaN marks a gap.
#include <chrono>
#include <cstdio>
#include <fstream>
#include <windkf/windkf.hpp>

int main(int count, char** arguments) {
  if (count != 3) return 2;
  using Clock = std::chrono::steady_clock;
  auto start = Clock::now();
  const auto seconds = [&] { return std::chrono::duration<double>(Clock::now() - start).count(); };
  const windkf::Model model(arguments[1]);
  windkf::Estimator estimator(model);
  std::vector<double> times{seconds()}, readings(model.sensor_names().size());

  windkf::Forecast forecast(model, {0, 15, 30});
  std::ifstream file(arguments[2], std::ios::binary);
  while (file.read(reinterpret_cast<char*>(readings.data()), std::streamsize(sizeof(double) * readings.size()))) {
    start = Clock::now();
    estimator.step(readings);
    estimator.forecast(forecast);
    times.push_back(seconds());
  }
  for (const double time : times) std::printf("%.9f\n", time);
}
