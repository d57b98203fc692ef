// What the default step is made of, against plain loops and the plain Kalman filter.
#include <algorithm>
#include <cmath>

#include "check.hpp"
#include "filters/kalman.hpp"
#include "filters/random.hpp"
#include "filters/reduced.hpp"
#include "linalg/median.hpp"
#include "linalg/native.hpp"
#include "runtime/crc32.hpp"

namespace {

using namespace windkf::core;

Matrix<float> some_floats(Index rows, Index cols, float size = 1) {
  static Random random{2};
  Matrix<float> A(rows, cols);
  random.fill_normal<float>(A);
  return size * A;
}

}  // namespace

TEST(products_cross_the_edges_of_panels_and_slabs) {
  for (const auto& [rows, depth, cols] : {std::tuple(37, 200, 3), {3, 2, 250}, {250, 1, 250}}) {
    const Matrix<float> A = some_floats(rows, depth), B = some_floats(depth, cols), expected = A.lazyProduct(B);
    Matrix<float> C = Matrix<float>::Zero(rows, cols), gram = Matrix<float>::Zero(rows, rows), turned(cols, rows);
    Native<float>::add_product(1, strided(A), strided(B), strided(C));
    CHECK(C.isApprox(expected, 1e-5f));
    Native<float>::add_gram(1, strided(A), strided(gram));
    CHECK(gram.isLowerTriangular(0));
    Dense<float>::mirror(gram);
    CHECK(gram.isApprox(A.lazyProduct(A.transpose()), 1e-5f));
    Dense<float>::transpose(C, turned);
    CHECK(turned == C.transpose());
  }
}

TEST(a_compact_matrix_keeps_four_digits) {
  const Matrix<float> A = some_floats(45, 7), x = some_floats(7, 1);
  Vector<float> y(45);
  CompactMatrix(A).apply(x.data(), y.data());
  CHECK(y.isApprox(A.lazyProduct(x), 1e-4f));
}

TEST(the_median_is_the_middle_of_the_sorted_values) {
  for (Index count = 1; count < 120; ++count) {
    Vector<double> values = some_floats(count, 1).cast<double>(), spare(count);
    if (count % 3 == 0) values = values.array().round();
    Vector<double> sorted = values;
    std::sort(sorted.begin(), sorted.end());
    CHECK(median_of(values.data(), spare.data(), count) == (sorted[(count - 1) / 2] + sorted[count / 2]) / 2);
  }
}

TEST(the_checksum_does_not_depend_on_the_pieces) {
  const Matrix<float> data = some_floats(101, 1);
  Crc32 known, whole, pieces;
  known.add("123456789", 9);
  whole.add(data.data(), 404);
  for (const float& value : data.reshaped()) pieces.add(&value, 4);
  CHECK(known.value() == 0xcbf43926 && whole.value() == pieces.value());
}

TEST(the_reduced_filter_is_the_kalman_filter_of_its_model) {
  const Index r = 18, q = 2, m = 7;
  const Matrix<float> A = some_floats(r, r, 0.12f), K = some_floats(r, m, 0.2f), H = some_floats(r, m, 0.1f),
                      U = some_floats(q, m), modes = Matrix<float>::Identity(r, r), At = A.transpose();
  const auto map = [](const Matrix<float>& M) { return ReducedSystem::Columns(M.data(), M.rows(), M.cols()); };
  ReducedFilter reduced(
      {map(At), map(K), map(H), map(U), map(modes), map(modes), Vector<double>::Ones(m), Matrix<double>::Ones(r, 2)},
      0.5);

  // The same model, with the readings as further states that are read without noise.
  Matrix<double> F = Matrix<double>::Zero(r + m, r + m), G(r + m, m), C = Matrix<double>::Zero(m, r + m);
  F.leftCols(r) << (A + K.lazyProduct(H.transpose())).cast<double>(), H.transpose().cast<double>();
  G << K.cast<double>(), Matrix<double>::Identity(m, m);
  C.rightCols(m).setIdentity();
  const Matrix<double> S = Matrix<double>::Identity(m, m) + U.transpose().lazyProduct(U).cast<double>(),
                       GS = G.lazyProduct(S);
  KalmanFilter<double> plain({std::make_unique<DenseOperator<double>>(F), std::make_unique<DenseOperator<double>>(C),
                              GS.lazyProduct(G.transpose()), 1e-9 * Matrix<double>::Identity(m, m)},
                             Vector<double>::Zero(r + m), Matrix<double>::Zero(r + m, r + m));

  for (const Index missing : {0, 0, 1, 5, 7, 2, 2, 0, 0}) {
    Vector<double> y = some_floats(m, 1).cast<double>();
    y.head(missing).setConstant(NAN);
    reduced.mark();
    CHECK(test::allocations_in([&] {
            reduced.update(y);
            reduced.take_over(reduced, reduced.estimate());
            reduced.update(y);
            reduced.rewind();
            reduced.update(y);
          }) <= 0);
    plain.predict();
    plain.update(y);
    CHECK((reduced.mean() - plain.mean().head(r)).norm() < 1e-3);
    CHECK((reduced.covariance() - plain.covariance().topLeftCorner(r, r)).norm() < 1e-3);
    CHECK(std::abs(reduced.innovation().log_likelihood - plain.innovation().log_likelihood) < 1e-2);
  }
}
