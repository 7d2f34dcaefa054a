#include "driver/Sequence.hpp"

#include <cmath>
#include <utility>

#include "bgcrodr/Config.hpp"
#include "bgcrodr/support/Text.hpp"
#include "driver/Backend.hpp"

namespace bgcrodr::driver {
namespace {

std::unique_ptr<Backend> makeBackend(const Request& request, const detail::Communicator& comm,
                                     bool isComplex) {
  if (isComplex) return makeComplexBackend(request, comm);
  if (!request.usesEpetra) return makeTpetraBackend(request, comm);
#if BGCRODR_HAS_EPETRA
  return makeEpetraBackend(request, comm);
#else
  throw std::invalid_argument("this build has no Epetra back end");
#endif
}

}  // namespace

bool Request::isOurSolver() const { return detail::lowerCase(solver) == "block gcrodr"; }
bool Request::hasPreconditioner() const { return detail::lowerCase(preconditioner) != "none"; }

Request& Request::set(const std::string& assignment) {
  parameters.push_back(io::parseAssignment(assignment, "--set"));
  return *this;
}

Sequence::Sequence(Request request, const detail::Communicator& comm)
    : request_(std::move(request)), comm_(comm) {
  if (request_.isOurSolver()) ourParameters(request_.parameters);
}

Sequence::~Sequence() = default;

Result Sequence::solve(const io::System& system) {
  io::System slice = scatterRows(system, comm_);
  if (!backend_ || (slice.isComplex() && !isComplex_)) {
    isComplex_ = slice.isComplex();
    backend_ = makeBackend(request_, comm_, isComplex_);
    request_.spaceToLoad.clear();
  }
  if (!slice.guess && last_ &&
      comm_.all(last_->rows == slice.rhs.rows && last_->cols == slice.rhs.cols)) {
    slice.guess = std::move(last_);
  }
  Result result = backend_->solve(slice);
  if (request_.startsWarm) last_ = result.solution;
  result.solution = gatherRows(result.solution, comm_);
  result.residuals.resize(slice.rhs.cols);
  if (comm_.rank() == 0) result.residuals = relativeResiduals(system, result.solution);
  comm_.broadcast(result.residuals.data(), sizeof(double) * result.residuals.size());
  return result;
}

void Sequence::saveSpace(const std::string& path) const { backend_->saveSpace(path); }

void together(const detail::Communicator& comm, const std::function<void()>& work) {
  const std::string error = comm.firstError(work);
  if (!error.empty()) throw std::runtime_error(error);
}

std::vector<double> relativeResiduals(const io::System& system, const io::DenseMatrix& x) {
  const io::SparseMatrix& a = system.matrix;
  const auto square = [](std::complex<long double> z) {  // No double's square leaves this range.
    return z.real() * z.real() + z.imag() * z.imag();
  };
  std::vector<double> residuals;
  for (int j = 0; j < x.cols; ++j) {
    long double top = 0;
    long double bottom = 0;
    for (int i = 0; i < a.rows; ++i) {
      std::complex<double> product = 0;
      for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
        product += a.values[e] * x(a.indices[e], j);
      }
      top += square(system.rhs(i, j) - product);
      bottom += square(system.rhs(i, j));
    }
    residuals.push_back(static_cast<double>(std::sqrt(bottom > 0 ? top / bottom : top)));
  }
  return residuals;
}

}  // namespace bgcrodr::driver
