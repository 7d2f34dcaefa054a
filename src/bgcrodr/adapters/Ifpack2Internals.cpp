#include "bgcrodr/adapters/Ifpack2Internals.hpp"

#include <Ifpack2_AdditiveSchwarz_decl.hpp>
#include <Ifpack2_Details_LinearSolver_decl.hpp>
#include <Ifpack2_OverlappingRowMatrix_decl.hpp>
#include <Ifpack2_ReorderFilter_decl.hpp>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <utility>

#if __has_include(<Ifpack2_Details_AdditiveSchwarzFilter_decl.hpp>)
#define BGCRODR_HAS_SCHWARZ_FILTER
#include <Ifpack2_Details_AdditiveSchwarzFilter_decl.hpp>
#endif

#include "bgcrodr/access/PrivateMember.hpp"

namespace bgcrodr::detail {
namespace {

using Op = Tpetra::Operator<double>;
using AnyRows = Tpetra::RowMatrix<double>;
using Schwarz = Ifpack2::AdditiveSchwarz<AnyRows>;
using Overlapping = Ifpack2::OverlappingRowMatrix<AnyRows>;
using AnySolver =
    Teuchos::RCP<Trilinos::Details::LinearSolver<Tpetra::MultiVector<double>, Op, double>>;
using Wrapper = Ifpack2::Details::LinearSolver<double, Op::local_ordinal_type,
                                               Op::global_ordinal_type, Op::node_type>;
using Wrapped = Teuchos::RCP<Ifpack2::Preconditioner<double>>;

BGCRODR_PRIVATE_MEMBER(solverIn, Schwarz, AnySolver, Inverse_);
BGCRODR_PRIVATE_MEMBER(overlapOf, Schwarz, Teuchos::RCP<AnyRows>, OverlappingMatrix_);
BGCRODR_PRIVATE_MEMBER(typedOverlapOf, Schwarz, Teuchos::RCP<Overlapping>, OverlappingMatrix_);
BGCRODR_PRIVATE_MEMBER(combineModeOf, Schwarz, Tpetra::CombineMode, CombineMode_);
BGCRODR_PRIVATE_MEMBER(averagingOf, Schwarz, bool, AvgOverlap_);
BGCRODR_PRIVATE_MEMBER(stepsOf, Schwarz, int, NumIterations_);
BGCRODR_PRIVATE_MEMBER(dampingOf, Schwarz, double, UpdateDamping_);
BGCRODR_PRIVATE_MEMBER(preconditionerIn, Wrapper, Wrapped, solver_);

const Ifpack2::Preconditioner<double>* subdomainSolverOf(const Schwarz& schwarz) {
  const AnySolver* solver = solverIn(schwarz);
  const auto* wrapper = solver != nullptr ? dynamic_cast<const Wrapper*>(solver->get()) : nullptr;
  const Wrapped* wrapped = wrapper != nullptr ? preconditionerIn(*wrapper) : nullptr;
  return wrapped != nullptr ? wrapped->get() : nullptr;
}

template <class T>
T valueOr(const T* member, T otherwise) {
  return member != nullptr ? *member : otherwise;
}

// Null if they are out of reach.
const Tpetra::Map<>* rowsOfSubdomain(const Schwarz& schwarz) {
  const AnyRows* rows = schwarz.getMatrix().get();
  if (schwarz.getOverlapLevel() > 0 && rows->getComm()->getSize() > 1) {
    rows = valueOr(overlapOf(schwarz), {}).get();
    if (rows == nullptr) rows = valueOr(typedOverlapOf(schwarz), {}).get();
  }
  return rows != nullptr ? rows->getRowMap().get() : nullptr;
}

Combine combineOf(const Schwarz& schwarz) {
  const Tpetra::CombineMode mode = valueOr(combineModeOf(schwarz), Tpetra::ZERO);
  if (mode == Tpetra::ZERO) return Combine::Ignore;
  if (mode == Tpetra::INSERT || mode == Tpetra::REPLACE) return Combine::Replace;
  if (mode == Tpetra::ABSMAX) return Combine::LargerSize;
  return valueOr(averagingOf(schwarz), false) ? Combine::Mean : Combine::Add;
}

// `reorder(from, to)` takes a vector from the order of a subdomain to that of its solver.
template <class Reorder>
std::vector<int> orderBy(const AnyRows& filter, Reorder reorder) {
  const auto count = static_cast<std::size_t>(localSize(*filter.getRowMap()));
  std::vector<double> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  const Tpetra::MultiVector<double> from(filter.getRowMap(), rows, count, 1);
  Tpetra::MultiVector<double> to(filter.getRowMap(), 1);
  reorder(from, to);
  const Teuchos::ArrayRCP<const double> found = to.getData(0);
  if (std::equal(rows.begin(), rows.end(), found.get())) return {};
  return {found.get(), found.get() + count};
}

// The real number after a label, which a complex one has as (x,0). NaN if there is none. A stream
// has written it in the global locale, whose decimal mark may be a comma, so a stream reads it.
double numberAfter(const std::string& text, const std::string& label) {
  std::size_t first = text.find(label);
  if (first == std::string::npos) return NAN;
  first += label.size();
  const bool isPair = text[first] == '(';
  first += isPair ? 1 : 0;
  const std::size_t end =
      std::min({text.find(isPair ? ",0)" : ", ", first), text.find('}', first), text.size()});
  std::istringstream digits(text.substr(first, end - first));
  double number = 0;
  return digits >> number && digits.eof() ? number : NAN;
}

std::optional<SmootherSpec> withSweeps(SmootherSpec spec, double sweeps) {
  constexpr double kMost = 1e6;
  if (!std::isfinite(sweeps + spec.damping + spec.l1Eta + spec.least) || sweeps < 1 ||
      sweeps > kMost)
    return std::nullopt;
  spec.sweeps = static_cast<int>(sweeps);
  return spec;
}

}  // namespace

std::optional<SmootherSpec> readSmootherSpec(const std::string& description) {
  using Method = SmootherSpec::Method;
  const auto has = [&](const char* part) { return description.find(part) != std::string::npos; };
  const auto number = [&](const char* label) { return numberAfter(description, label); };
  SmootherSpec spec;
  if (has("Ifpack2::Details::Chebyshev")) {
    if (has("algorithm: ") && !has("algorithm: first") && !has("algorithm: fourth"))
      return std::nullopt;
    spec.method = has("algorithm: fourth") ? Method::ChebyshevOfFourthKind : Method::Chebyshev;
    spec.least = number("lambdaMax: ") / number("alpha: ");
    spec.greatest = number("lambdaMax: ") * number("boost factor: ");
    return std::isless(spec.least, spec.greatest) ? withSweeps(spec, number("degree: "))
                                                  : std::nullopt;
  }
  if (!has("Ifpack2::Relaxation")) return std::nullopt;
  spec.damping = number("damping factor: ");
  if (has("use l1: 1")) spec.l1Eta = number("l1 eta: ");
  for (const auto& [type, method] : {std::pair("Type: Jacobi", Method::Jacobi),
                                     {"Type: Gauss-Seidel", Method::Forward},
                                     {"Type: Symmetric Gauss-Seidel", Method::Symmetric}}) {
    spec.method = method;
    if (has(type)) return withSweeps(spec, number("sweeps: "));
  }
  return std::nullopt;
}

std::string whyNoSpec(const Teuchos::Describable& smoother) {
  std::string method;
  try {
    const std::string text = smoother.description();
    for (const std::string label : {"Type: ", "algorithm: "}) {
      const std::size_t first = text.find(label);
      if (first == std::string::npos) continue;
      const std::size_t start = first + label.size();
      method = ", " + text.substr(start, text.find_first_of(",}", start) - start) + ",";
    }
  } catch (const std::logic_error&) {
    return "it cannot describe its settings";
  }
  return "its method" + method + " has no block kernels";
}

bool saysBackward(const Teuchos::Describable& relaxation) {
  std::ostringstream text;
  relaxation.describe(*Teuchos::fancyOStream(Teuchos::rcpFromRef(text)), Teuchos::VERB_LOW);
  const auto says = [&](const std::string& value) {
    return text.str().find("backward mode\": " + value) != std::string::npos;
  };
  return says("1") || says("true");
}

std::optional<SchwarzParts> partsOfSchwarz(const Op& op) {
  if (typeid(op) != typeid(Schwarz)) return std::nullopt;
  const auto& schwarz = dynamic_cast<const Schwarz&>(op);
  if (!schwarz.isComputed()) return SchwarzParts{"it has not been computed"};
  SchwarzParts parts{nullptr,
                     schwarz.getMatrix().get(),
                     rowsOfSubdomain(schwarz),
                     subdomainSolverOf(schwarz),
                     combineOf(schwarz),
                     valueOr(stepsOf(schwarz), 1),
                     valueOr(dampingOf(schwarz), 1.0)};
  if (parts.rows == nullptr) return SchwarzParts{"its subdomains are out of reach"};
  if (parts.rows == parts.matrix->getRowMap().get()) parts.combine = Combine::Ignore;
  if (parts.solver == nullptr) {
    parts.obstacle = "its subdomain solver is out of reach, or not one of Ifpack2's";
  } else if (localSize(*parts.solver->getMatrix()->getRowMap()) != localSize(*parts.rows)) {
    parts.obstacle = "it filters singletons";
  } else if (parts.steps < 1 ||
             (!parts.isOneStep() &&
              dynamic_cast<const Tpetra::CrsMatrix<double>*>(parts.matrix) == nullptr)) {
    parts.obstacle = "it takes no step, or several on a matrix that is no CrsMatrix";
  }
  return parts;
}

std::vector<int> orderOfSubdomain(const Ifpack2::Preconditioner<double>& solver) {
  using MV = Tpetra::MultiVector<double>;
  const AnyRows& a = *solver.getMatrix();
  if (const auto* filter = dynamic_cast<const Ifpack2::ReorderFilter<AnyRows>*>(&a))
    return orderBy(a,
                   [&](const MV& from, MV& to) { filter->permuteOriginalToReordered(from, to); });
#ifdef BGCRODR_HAS_SCHWARZ_FILTER
  if (const auto* filter =
          dynamic_cast<const Ifpack2::Details::AdditiveSchwarzFilter<AnyRows>*>(&a)) {
    MV singletons(a.getRowMap(), 1);
    return orderBy(
        a, [&](const MV& from, MV& to) { filter->CreateReducedProblem(from, singletons, to); });
  }
#endif
  return {};
}

}  // namespace bgcrodr::detail
