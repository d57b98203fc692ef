// Readings that depend on the hub-height pressure of a velocity fluctuation.
#pragma once

#include "flow/poisson.hpp"
#include "linalg/operator.hpp"

namespace windkf::core {

// For a fluctuation w = (u, v) about a base flow W, the pressure p solves
//
//   -Laplacian p = 2 b(W, w) + b(w, w),   b(W, w) = U_x u_x + U_y v_x + V_x u_y + V_y v_y,
//
// and the readings are  kernel p + direct w - offset.
struct PressureReadings {
  Grid grid;
  Vector<double> base_flow;
  Sparse<double> kernel, direct;
  Vector<double> offset;
};

// With Form::Linear, b(w, w) and the offset are left out: the operator is its own Jacobian at w = 0.
template <typename T>
class PressureOperator : public Operator<T> {
 public:
  PressureOperator(const PressureReadings& readings, Form form);

  void work_with(Workers& team) override;
  void apply(In<T> X, Out<T> Y) override;
  void linearize(In<T> x) override;
  void apply_jacobian(In<T> X, Out<T> Y) override { evaluate(&current_gradient_, false, X, Y); }
  void apply_quadratic(In<T> D, Out<T> Y) override { evaluate(nullptr, quadratic(), D, Y); }

 private:
  struct Workspace {
    PoissonSolver<T> poisson;
    Bundle<T> velocity, pressure, readings;
  };

  bool quadratic() const { return this->form() == Form::Quadratic; }
  // The readings' part that is linear about the flow with gradient `about`, if given, plus their square part, if asked.
  void evaluate(const Vector<T>* about, bool square, In<T> X, Out<T> Y);
  void evaluate_bundle(const Vector<T>* about, bool square, Workspace& space) const;

  Sparse<T> gradient_;  // gives u_x, u_y, v_x, v_y for one point after another
  Sparse<T> kernel_, direct_;
  Vector<T> offset_, base_gradient_, current_gradient_;
  Workers* team_ = nullptr;
  std::vector<Workspace> workspaces_;  // one for each worker
};

}  // namespace windkf::core
