// Maps between vector spaces that apply themselves to a block of vectors. A filter sees its system only through these.
#pragma once

#include "linalg/dense.hpp"
#include "linalg/sparse.hpp"
#include "linalg/workers.hpp"

namespace windkf::core {

enum class Form { Linear, Quadratic, General };

// A map f from cols() to rows() numbers. Operators keep workspace, so each belongs to one filter and one thread.
template <typename T>
class Operator {
 public:
  Operator(Index rows, Index cols, Form form) : rows_(rows), cols_(cols), form_(form) {}
  virtual ~Operator() = default;

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  Form form() const { return form_; }

  // Lets it share its work among a team, which must outlive it.
  virtual void work_with(Workers& /*team*/) {}

  // f of each column of X.
  virtual void apply(In<T> X, Out<T> Y) = 0;

  // Fixes the point x whose Jacobian J the next two use.
  virtual void linearize(In<T> /*x*/) {}
  virtual void apply_jacobian(In<T> X, Out<T> Y) { apply(X, Y); }
  // The same for a square matrix that is zero above its diagonal.
  virtual void apply_jacobian_to_lower(In<T> L, Out<T> Y) { apply_jacobian(L, Y); }

  // Unless the form is General: q of each column of D, where f(x + d) = f(x) + J d + q(d).
  virtual void apply_quadratic(In<T> /*D*/, Out<T> Y) { Y.setZero(); }

 private:
  Index rows_, cols_;
  Form form_;
};

template <typename T>
class DenseOperator : public Operator<T> {
 public:
  explicit DenseOperator(Matrix<T> A) : Operator<T>(A.rows(), A.cols(), Form::Linear), A_(std::move(A)) {}

  void work_with(Workers& team) override { team_ = &team; }
  void apply(In<T> X, Out<T> Y) override { Dense<T>::multiply(A_, X, Y, team_); }

  void apply_jacobian_to_lower(In<T> L, Out<T> Y) override {
    over_panels(team_, A_.cols(), [&](Index first, Index count, Index) {
      for (Index j = first; j < first + count; ++j) std::copy_n(A_.col(j).data(), A_.rows(), Y.col(j).data());
    });
    Dense<T>::multiply_lower(Side::Right, Op::N, L, Y, team_);
  }

 private:
  Matrix<T> A_;
  Workers* team_ = nullptr;
};

template <typename T>
class SparseOperator : public Operator<T> {
 public:
  explicit SparseOperator(const Sparse<double>& A)
      : Operator<T>(A.rows(), A.cols(), Form::Linear), A_(A.cast<T>()), x_(kLanes, A.cols()), y_(kLanes, A.rows()) {}

  void apply(In<T> X, Out<T> Y) override {
    if (X.cols() == 1) {
      Y.col(0).noalias() = A_ * X.col(0);
    } else {
      map_bundles<T>(X, Y, x_, y_, [&] { add_product(A_, x_, y_); });
    }
  }

 private:
  Sparse<T> A_;
  Bundle<T> x_, y_;
};

}  // namespace windkf::core
