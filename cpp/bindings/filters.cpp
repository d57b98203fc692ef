// Filters for any system that Python describes.
#include "bindings.hpp"
#include "filters/factory.hpp"

namespace windkf::bindings {
namespace {

using namespace core;
using Eigen::MatrixXd;

// A nonlinear map written in Python: an object with apply(columns) and jacobian(x).
template <typename T>
class PythonOperator : public Operator<T> {
 public:
  PythonOperator(py::handle map, Index rows, Index cols) : Operator<T>(rows, cols, Form::General), map_(map) {}

  void apply(In<T> X, Out<T> Y) override { Y = call("apply", X); }
  void linearize(In<T> x) override { jacobian_ = call("jacobian", x); }
  void apply_jacobian(In<T> X, Out<T> Y) override { Dense<T>::multiply(jacobian_, X, Y); }

 private:
  Matrix<T> call(const std::string& method, In<T> X) {
    const py::gil_scoped_acquire held;
    const auto result = map_.attr(method.c_str())(MatrixXd(X.template cast<double>())).template cast<MatrixXd>();
    require_shape("a callable's result", result, this->rows(), method == "apply" ? X.cols() : this->cols());
    return result.template cast<T>();
  }

  // Borrowed: the Python filter owns the map, where the garbage collector can see it.
  py::handle map_;
  Matrix<T> jacobian_;
};

template <typename T>
std::unique_ptr<Operator<T>> operator_from(py::handle map, Index rows, Index cols) {
  if (!py::isinstance<py::array>(map)) return std::make_unique<PythonOperator<T>>(map, rows, cols);
  return std::make_unique<DenseOperator<T>>(map.cast<MatrixXd>().cast<T>());
}

template <typename T>
std::unique_ptr<Filter> filter_from(const FilterOptions& options, py::handle transition, py::handle measurement,
                                    In<double> Q, In<double> R, VectorIn mean, In<double> covariance,
                                    const std::optional<Localization>& localization) {
  System<T> system{operator_from<T>(transition, mean.size(), mean.size()),
                   operator_from<T>(measurement, R.rows(), mean.size()), Q.cast<T>(), R.cast<T>()};
  const py::gil_scoped_release released;
  return make_filter<T>(options, std::move(system), mean, covariance.cast<T>(), localization);
}

void bind_options(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("steady", Method::Steady)
      .value("lkf", Method::Linearized)
      .value("ekf", Method::Extended)
      .value("enkf", Method::Ensemble)
      .value("ukf", Method::Unscented)
      .value("reduced", Method::Reduced);
  py::class_<SteadyOptions>(module, "SteadyOptions")
      .def_readwrite("patience", &SteadyOptions::patience)
      .def_readwrite("tolerance", &SteadyOptions::tolerance);
  py::class_<EnsembleOptions>(module, "EnsembleOptions")
      .def_readwrite("members", &EnsembleOptions::members)
      .def_readwrite("inflation", &EnsembleOptions::inflation)
      .def_readwrite("square_root", &EnsembleOptions::square_root)
      .def_readwrite("rotate", &EnsembleOptions::rotate)
      .def_readwrite("threads", &EnsembleOptions::threads)
      .def_readwrite("seed", &EnsembleOptions::seed);
  py::class_<UnscentedOptions>(module, "UnscentedOptions")
      .def_readwrite("alpha", &UnscentedOptions::alpha)
      .def_readwrite("beta", &UnscentedOptions::beta)
      .def_readwrite("kappa", &UnscentedOptions::kappa);
  py::class_<FilterOptions>(module, "FilterOptions")
      .def(py::init())
      .def_readwrite("method", &FilterOptions::method)
      .def_readwrite("single_precision", &FilterOptions::single_precision)
      .def_readonly("steady", &FilterOptions::steady)
      .def_readonly("ensemble", &FilterOptions::ensemble)
      .def_readonly("unscented", &FilterOptions::unscented);
  py::class_<Localization>(module, "Localization")
      .def(py::init<MatrixXd, MatrixXd, Vector<double>>(), "states"_a, "readings"_a, "periods"_a);
}

}  // namespace

void bind_filters(py::module_& module) {
  bind_options(module);
  py::class_<Innovation>(module, "Innovation")
      .def_readonly("residual", &Innovation::residual)
      .def_readonly("normalized_square", &Innovation::normalized_square)
      .def_readonly("log_likelihood", &Innovation::log_likelihood)
      .def_readonly("total_log_likelihood", &Innovation::total_log_likelihood);
  py::class_<Filter>(module, "Filter")
      .def("predict", &Filter::predict, WithoutGil())
      .def("update", &Filter::update, WithoutGil())
      .def("mean", &Filter::mean)
      .def("set_mean", &Filter::set_mean)
      .def("succeed", &Filter::succeed)
      .def("covariance", &Filter::covariance, WithoutGil())
      .def("innovation", &Filter::innovation)
      .def("diverging", &Filter::diverging);
  module.def("make_filter",
             [](const FilterOptions& options, py::handle transition, py::handle measurement, In<double> Q, In<double> R,
                VectorIn mean, In<double> covariance, const std::optional<Localization>& localization) {
               const auto make = options.single_precision ? filter_from<float> : filter_from<double>;
               return make(options, transition, measurement, Q, R, mean, covariance, localization);
             });
}

}  // namespace windkf::bindings
