#include "bgcrodr/adapters/Ifpack2Internals.hpp"

#include <Ifpack2_AdditiveSchwarz_decl.hpp>
#include <Ifpack2_Details_LinearSolver_decl.hpp>
#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "bgcrodr/access/PrivateMember.hpp"

namespace bgcrodr::detail {
namespace {

using Op = Tpetra::Operator<double>;
using Schwarz = Ifpack2::AdditiveSchwarz<Tpetra::RowMatrix<double>>;
using AnySolver =
    Teuchos::RCP<Trilinos::Details::LinearSolver<Tpetra::MultiVector<double>, Op, double>>;
using Wrapper = Ifpack2::Details::LinearSolver<double, Op::local_ordinal_type,
                                               Op::global_ordinal_type, Op::node_type>;
using Wrapped = Teuchos::RCP<Ifpack2::Preconditioner<double>>;

BGCRODR_PRIVATE_MEMBER(solverIn, Schwarz, AnySolver, Inverse_);
BGCRODR_PRIVATE_MEMBER(reorderingOf, Schwarz, bool, UseReordering_);
BGCRODR_PRIVATE_MEMBER(preconditionerIn, Wrapper, Wrapped, solver_);

const Op* subdomainSolverOf(const Schwarz& schwarz) {
  const AnySolver* solver = solverIn(schwarz);
  const auto* wrapper = solver != nullptr ? dynamic_cast<const Wrapper*>(solver->get()) : nullptr;
  const Wrapped* wrapped = wrapper != nullptr ? preconditionerIn(*wrapper) : nullptr;
  return wrapped != nullptr ? wrapped->get() : nullptr;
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
    spec.method = Method::Chebyshev;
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

std::optional<Subdomain> subdomainOf(const Op& op) {
  if (typeid(op) != typeid(Schwarz)) return std::nullopt;
  const auto& schwarz = dynamic_cast<const Schwarz&>(op);
  Subdomain subdomain{subdomainSolverOf(schwarz), schwarz.getMatrix().get()};
  const bool isAlone =
      subdomain.wholeMatrix == nullptr || subdomain.wholeMatrix->getComm()->getSize() == 1;
  if (subdomain.solver == nullptr) {
    subdomain.obstacle = "its subdomain solver is out of reach, or not one of Ifpack2's";
  } else if (const bool* reorders = reorderingOf(schwarz); reorders != nullptr && *reorders) {
    subdomain.obstacle = "it reorders its subdomains";
  } else if (schwarz.getOverlapLevel() > 0 && !isAlone) {
    subdomain.obstacle = "its subdomains overlap";
  }
  return subdomain;
}

}  // namespace bgcrodr::detail
