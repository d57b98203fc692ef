// The back end's kernels against plain loops, and the filters' shortcuts against the long way.
#include <cmath>

#include "check.hpp"
#include "filters/factory.hpp"
#include "flow/pressure.hpp"

namespace {

using namespace windkf::core;
using Plain = Matrix<double>;

Plain noise(Index rows, Index cols) {
  static Random random{1};
  Plain A(rows, cols);
  random.fill_normal<double>(A);
  return A;
}

Plain times(const Plain& A, const Plain& B) { return A.lazyProduct(B); }
Plain oriented(Op op, const Plain& A) { return op == Op::N ? A : Plain(A.transpose()); }

Plain some_covariance(Index size) {
  const Plain A = noise(size, size);
  return times(A, A.transpose()) / double(size) + Plain::Identity(size, size);
}

bool near(const Plain& A, const Plain& B, double tolerance) { return (A - B).norm() <= tolerance * B.norm(); }

template <typename T>
void check_kernels(Index n, Index k, double tolerance, Workers* team = nullptr) {
  using Kernel = Dense<T>;
  const auto narrow = [](const Plain& A) { return Matrix<T>(A.cast<T>()); };
  const auto wide = [](const Matrix<T>& A) { return Plain(A.template cast<double>()); };

  const Plain S = some_covariance(n);
  Matrix<T> factor = narrow(S);
  CHECK(Kernel::cholesky(factor, team));
  const Plain L = wide(factor).template triangularView<Eigen::Lower>();
  CHECK(near(times(L, L.transpose()), S, tolerance));
  Matrix<T> indefinite = narrow(S);
  indefinite(n - 1, n - 1) = -1;
  CHECK(!Kernel::cholesky(indefinite, team));

  for (const Op op : {Op::N, Op::T}) {
    const Plain A = noise(n, k + 2), B = noise(k + 2, k), C = noise(n, k);
    for (const Op other : {Op::N, Op::T}) {
      Matrix<T> result = narrow(C);
      Kernel::multiply(op, narrow(oriented(op, A)), other, narrow(oriented(other, B)), result, 2, -1);
      CHECK(near(wide(result), 2 * times(A, B) - C, tolerance));
    }
    Matrix<T> gram = narrow(S);
    Kernel::gram(op, narrow(oriented(op, A)), gram, 2, 3);
    Kernel::mirror(gram);
    CHECK(near(wide(gram), 2 * times(A, A.transpose()) + 3 * S, tolerance));
    Kernel::add_gram(narrow(S), -2, narrow(A), gram, team);
    CHECK(near(wide(gram), S - 2 * times(A, A.transpose()), tolerance));
    Matrix<T> product = narrow(C);
    Kernel::multiply(narrow(S), narrow(C), product, team);
    CHECK(near(wide(product), times(S, C), tolerance));

    for (const Side side : {Side::Left, Side::Right}) {
      const Plain X = side == Side::Left ? C : Plain(C.transpose());
      Matrix<T> result = narrow(X);
      Kernel::multiply_lower(side, op, factor, result, team);
      CHECK(near(wide(result), side == Side::Left ? times(oriented(op, L), X) : times(X, oriented(op, L)), tolerance));
      Kernel::solve_lower(side, op, factor, result, team);
      CHECK(near(wide(result), X, tolerance));
    }
  }

  const Plain small = some_covariance(k);
  Matrix<T> vectors = narrow(small);
  Vector<T> values(k), work(k * (k + 3));
  Kernel::eigensystem(vectors, values, work);
  const Plain V = wide(vectors);
  CHECK(near(times(V * wide(values).col(0).asDiagonal(), V.transpose()), small, tolerance));
}

// Hides that a map is quadratic, so that the unscented filter has to pass all its points through it.
class Opaque : public Operator<double> {
 public:
  explicit Opaque(std::unique_ptr<Operator<double>> map)
      : Operator<double>(map->rows(), map->cols(), Form::General), map_(std::move(map)) {}
  void apply(In<double> X, Out<double> Y) override { map_->apply(X, Y); }

 private:
  std::unique_ptr<Operator<double>> map_;
};

}  // namespace

TEST(kernels_equal_plain_loops) {
  for (const auto& [n, k] : {std::pair(1, 1), {7, 1}, {9, 5}, {40, 33}, {101, 18}}) {
    check_kernels<double>(n, k, 1e-13);
    check_kernels<float>(n, k, 1e-4);
  }
}

TEST(kernels_that_a_team_shares_equal_plain_loops) {
  Workers team(3);
  for (const auto& [n, k] : {std::pair(7, 1), {131, 9}}) {
    check_kernels<double>(n, k, 1e-13, &team);
    check_kernels<float>(n, k, 1e-4, &team);
  }
}

TEST(the_quadratic_shortcut_equals_the_plain_unscented_filter) {
  const Grid grid(5, 4, 0.5);
  const Index n = 2 * grid.size(), m = 9;
  const PressureReadings readings{grid, noise(n, 1), noise(m, grid.size()).sparseView(), noise(m, n).sparseView(),
                                  noise(m, 1)};
  const Plain F = noise(n, n) / 8, Q = some_covariance(n) / 50, R = some_covariance(m), P = some_covariance(n) / 10;
  const Vector<double> start = noise(n, 1);
  const auto make = [&](bool plain) {
    System<double> system{std::make_unique<DenseOperator<double>>(F),
                          std::make_unique<PressureOperator<double>>(readings, Form::Quadratic), Q, R};
    for (auto* map : {&system.transition, &system.measurement}) {
      if (plain) *map = std::make_unique<Opaque>(std::move(*map));
    }
    return std::make_unique<UnscentedFilter<double>>(std::move(system), start, P, UnscentedOptions{0.7, 2, 1});
  };
  const auto quick = make(false), plain = make(true);
  for (int step = 0; step < 6; ++step) {
    Vector<double> y = noise(m, 1);
    y[step] = NAN;
    for (Filter* filter : {quick.get(), plain.get()}) {
      filter->predict();
      filter->update(y);
    }
    CHECK(near(quick->mean(), plain->mean(), 1e-11));
    CHECK(near(quick->covariance(), plain->covariance(), 1e-11));
  }
}
