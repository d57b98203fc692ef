// The learned pressure reader, with random weights. tests/physics/test_reader.py holds its results to NumPy's.
#include "reader/reader.hpp"

#include <numeric>

#include "check.hpp"
#include "filters/random.hpp"

namespace {

using namespace windkf::core;

constexpr Index kReaderSensors = 7, kReaderPoints = 5;

// The first sensor reads the wind, and the others are barometers.
Archive some_reader() {
  Archive archive;
  Random random{3};
  const auto put = [&](const std::string& name, const Shape& shape, auto size, auto mean) {
    using T = decltype(size);
    Matrix<T> values(std::accumulate(shape.begin(), shape.end(), Index(1), std::multiplies<>()), 1);
    random.fill_normal<T>(values);
    values = size * values.array() + mean;
    archive.put("reader." + name, shape, values.data(), std::size_t(values.size()));
  };
  put("kernels", {58, 16, 32}, 0.05F, 0.F), put("biases", {7, 32}, 0.1F, 0.F), put("spans", {2, 16}, 0.F, 1.F);
  put("output", {9, 17}, 0.1F, 0.F), put("fixed_inputs", {3, 9, 6}, 1.F, 0.F), put("origins", {3, 9, 2}, 9., 0.);
  put("barometers", {kReaderSensors - 1, 2}, 3., 2.), put("grid", {kReaderPoints, 2}, 3., 2.);
  put("rotors", {1, 5, 2}, 3., 2.), put("axes", {2, 2}, 0.1, 0.), put("say", {kReaderSensors}, 0., 0.1);
  put("offset", {2 * kReaderPoints}, 0., 0.), put("rotor_offset", {1, 7}, 0., 0.);
  put("shares", {2}, 0., 1.), put("step", {1}, 0., 0.1), put("carried_weights", {1, 6, 96}, 0.1, 0.);
  const std::vector<std::int32_t> states(6 * 96, 1);
  archive.put("reader.carried_states", {1, 6, 96}, states.data(), states.size());
  const std::int32_t rising[] = {1, 2, 3, 4, 5, 6};
  const double leads[] = {0, 1, 2, 3, 4, 5, 6, 7};
  archive.put("reader.sensors", {6}, rising, 6), archive.put("reader.leads", {8}, leads, 8);
  archive.put("reader.is_proven", {1}, rising, 1), archive.put("reader.lag", {1}, rising + 1, 1);
  return archive;
}

}  // namespace

TEST(a_pressure_reader_allocates_nothing_and_takes_steps_back) {
  const Archive archive = some_reader();
  Sparse<double> rows(kReaderSensors, 2 * kReaderPoints);
  rows.insert(0, 1) = 1;
  PressureReader reader(archive, rows, kReaderSensors, 1), plain(archive, rows, kReaderSensors, 1);
  Random random{4};
  Vector<double> readings(kReaderSensors), wild(kReaderSensors);
  for (int step = 0; step < 12; ++step) {
    random.fill_normal<double>(readings);
    readings[step % kReaderSensors] = NAN;
    wild = 1e9 * readings;
    CHECK(test::allocations_in([&] {
            reader.mark();
            reader.step(wild);
            reader.guard(wild);
            reader.subtract_from(wild);
            reader.take_over(plain);
            reader.rewind();
            reader.step(readings);
            plain.step(readings);
          }) <= 0);
    CHECK(reader.estimate() == plain.estimate() && reader.rotor(2.5, 0) == plain.rotor(2.5, 0));
  }
  CHECK(plain.estimate().allFinite() && plain.estimate().norm() > 0);
}
