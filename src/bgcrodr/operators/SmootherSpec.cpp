#include "bgcrodr/operators/SmootherSpec.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

namespace bgcrodr::detail {
namespace {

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
  if (!has("Ifpack2::Relaxation") || has("BlockCrs")) return std::nullopt;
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

}  // namespace bgcrodr::detail
