// What all filters share. They estimate the state of
//
//   x[k+1] = f(x[k]) + w,  w ~ N(0, Q);      y[k] = h(x[k]) + e,  e ~ N(0, R),
//
// and know nothing of wind. Whatever precision a filter works in, it is spoken to in double.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "filters/state.hpp"
#include "linalg/operator.hpp"

namespace windkf::core {

template <typename T>
struct System {
  std::unique_ptr<Operator<T>> transition, measurement;  // f and h
  Matrix<T> process_noise, measurement_noise;            // Q and R

  Index states() const { return transition->cols(); }
  Index readings() const { return measurement->rows(); }
  // Throws InputError unless the parts fit each other and a starting mean and covariance.
  void check(VectorIn mean, In<T> covariance) const;
};

// Ascending indices of some of a system's readings.
using Selection = std::vector<Index>;

// Moves the selected rows, or columns, to the front.
template <typename T>
void gather_rows(const Selection& selected, Out<T> A) {
  if (Index(selected.size()) == A.rows()) return;
  for (Index j = 0; j < A.cols(); ++j) {
    for (Index i = 0; i < Index(selected.size()); ++i) A(i, j) = A(selected[i], j);
  }
}

template <typename T>
void gather_columns(const Selection& selected, Out<T> A) {
  for (Index j = 0; j < Index(selected.size()); ++j) {
    if (selected[j] != j) A.col(j) = A.col(selected[j]);
  }
}

// How the last readings compared with their prediction, whose covariance is S.
struct Innovation {
  Vector<double> residual;  // NaN where a reading was missing
  double normalized_square = 0;
  double log_likelihood = 0;
  double total_log_likelihood = 0;  // of all readings so far
};

// predict() and update() allocate nothing. If either throws, the filter is as it was before the call.
class Filter {
 public:
  virtual ~Filter() = default;

  // Advances the estimate by one time step.
  void predict() { advance(); }
  // Takes in readings; NaN marks a missing one.
  void update(VectorIn readings);

  const Vector<double>& mean() const { return mean_; }
  // The state that the mean stands for, which in all but a reduced filter is the mean itself.
  virtual const Vector<double>& estimate() { return mean_; }
  // What a reading that the last update lacked would have been, given each reading's row of the measurement.
  virtual double expected_reading(const Sparse<double>& rows, Index reading) const {
    return rows.row(reading).dot(mean_);
  }
  void set_mean(VectorIn mean);
  // Goes on from `mean` in the place of a filter with the same options, on a like system of the same size.
  virtual void take_over(const Filter& other, VectorIn mean);
  // Goes on from the record of a filter with the same options whose system has changed, and from its members, if it
  // has any and `with_members`.
  virtual void succeed(const Filter& other, bool with_members);
  virtual Matrix<double> covariance() = 0;
  virtual void variances(VectorOut diagonal) = 0;

  // Lets a filter with a full covariance use so many threads for the work that its BLAS does not do.
  virtual void use_threads(Index /*count*/) {}

  // Names the outputs g' x, one per column g, whose variances will be asked for.
  virtual void watch(In<double> outputs) = 0;
  virtual double output_variance(Index output) = 0;

  const Innovation& innovation() const { return innovation_; }
  // Whether most recent innovations were far larger than the filter's own covariance allows.
  bool diverging() const { return surprise_ > 0.5; }

  // rewind() returns to the state at the last mark(), over any steps since. Only the first mark() allocates.
  virtual void mark();
  virtual void rewind();

  virtual void exchange(State& state);

 protected:
  Filter(VectorIn mean, Index readings);

  struct Fit {
    double normalized_square = 0;  // e' inv(S) e
    double log_determinant = 0;    // of S
  };

  virtual void advance() = 0;
  // Corrects the estimate. `residual` comes in holding the readings and goes out with their prediction subtracted.
  virtual Fit correct(const Selection& present, Vector<double>& residual) = 0;

  Vector<double> mean_;

 private:
  Innovation innovation_;
  Selection present_;
  Vector<double> residual_;
  double surprise_ = 0;  // the fading share of updates with an implausible innovation

  Vector<double> marked_mean_;
  Innovation marked_innovation_;
  double marked_surprise_ = 0;
};

// Throws NumericalError unless every entry is finite.
template <typename Array>
void require_finite(const Array& array) {
  if (!array.allFinite())
    throw NumericalError("the filter has diverged: its estimate or covariance is no longer finite");
}

}  // namespace windkf::core
