#include "core/Harness.hpp"

namespace bgcrodr::test {

Teuchos::RCP<Teuchos::ParameterList> toList(const Parameters& parameters) {
  auto list = Teuchos::parameterList();
  for (const auto& [name, value] : parameters) list->set(name, value);
  return list;
}

template <class S>
Harness<S>::Harness(const Parameters& parameters) : manager(Teuchos::null, toList(parameters)) {}

template <class S>
void Harness<S>::pose(const Matrix<S>& b, const Matrix<S>& x0) {
  rhs_ = b;
  const auto op = wrap([this](const Matrix<S>& v) {
    if (beforeApply) beforeApply();
    applies += v.cols();
    return a * v;
  });
  problem =
      Teuchos::rcp(new Problem(op, Teuchos::rcp(new MV(scatter(x0.resized(b.rows(), b.cols())))),
                               Teuchos::rcp(new MV(scatter(b)))));
  const auto counted = [this](const Map& map) {
    return wrap([this, map](const Matrix<S>& v) {
      preconditionerApplies += v.cols();
      return map(v);
    });
  };
  if (left) problem->setLeftPrec(counted(left));
  if (right) problem->setRightPrec(counted(right));
  problem->setProblem();
  manager.setProblem(problem);
}

template <class S>
Reason Harness<S>::run() {
  applies = preconditionerApplies = 0;
  const bool converged = manager.solve() == Belos::Converged;
  EXPECT_EQ(converged, report().reason == Reason::Converged);
  EXPECT_EQ(converged, report().message.empty());
  if (!hasExplicitTest) {
    EXPECT_EQ(applies, report().operatorApplies);
    EXPECT_EQ(preconditionerApplies, report().preconditionerApplies);
  }
  return report().reason;
}

template <class S>
testing::AssertionResult Harness<S>::solves(const Matrix<S>& b, double tolerance) {
  if (solve(b) != Reason::Converged) {
    return testing::AssertionFailure() << toString(report().reason) << " after "
                                       << report().iterations << " steps: " << report().message;
  }
  for (const double value : relativeResiduals()) {
    // The two computations of the residual round differently.
    if (!(value <= 1.02 * tolerance)) return testing::AssertionFailure() << "residual " << value;
  }
  return testing::AssertionSuccess();
}

template <class S>
std::vector<double> Harness<S>::relativeResiduals() const {
  std::vector<double> norms = detail::columnNorms(residual());
  const std::vector<double> scales = detail::columnNorms(rhs_);
  for (std::size_t j = 0; j < norms.size(); ++j) norms[j] /= scales[j] > 0 ? scales[j] : 1;
  return norms;
}

template <class S>
HostMultiVector<S> Harness<S>::scatter(const Matrix<S>& whole) const {
  const int n = whole.rows();
  RowLayout layout(comm);
  for (int i = n * world().rank() / world().size(); i < n * (world().rank() + 1) / world().size();
       ++i) {
    layout.append(reversesRows ? n - 1 - i : i);
  }
  MV vectors(layout, whole.cols());
  for (int j = 0; j < whole.cols(); ++j) {
    layout.forEachRow(
        [&](int i, std::int64_t row) { vectors(i, j) = whole(static_cast<int>(row), j); });
  }
  return vectors;
}

template <class S>
Matrix<S> Harness<S>::gather(const MV& vectors) {
  Matrix<S> whole(static_cast<int>(world().sum(vectors.rows())), vectors.cols());
  for (int j = 0; j < whole.cols(); ++j) {
    vectors.layout().forEachRow(
        [&](int i, std::int64_t row) { whole(static_cast<int>(row), j) = vectors(i, j); });
  }
  world().sum(reinterpret_cast<detail::Real<S>*>(whole.data()),
              static_cast<std::size_t>(whole.rows()) * whole.cols() * detail::kParts<S>);
  return whole;
}

template <class S>
Teuchos::RCP<const HostOperator<S>> Harness<S>::wrap(const Map& map) const {
  return Teuchos::rcp(new OP{[this, map](const MV& in, MV& out) {
    Belos::MultiVecTraits<S, MV>::Assign(scatter(map(gather(in))), out);
  }});
}

}  // namespace bgcrodr::test

#define BGCRODR_INSTANTIATE(S) \
  BGCRODR_TEST_TEMPLATES(S);   \
  template class bgcrodr::test::Harness<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)
