#include "bgcrodr/solver/ScaleCheck.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/RowScalePolicy.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

// The entries that are below `share` times the root mean square of all.
template <class Scalar>
std::vector<char> smallEntries(const std::vector<Scalar>& v, double share,
                               const Communicator& comm) {
  double most = 0;
  for (const Scalar entry : v) most = std::max<double>(most, std::abs(entry));
  most = comm.max(most);
  std::vector<char> isSmall(v.size(), 0);
  if (most == 0 || !std::isfinite(most)) return isSmall;
  double squares = 0;
  for (const Scalar entry : v) squares += std::pow(std::abs(entry) / most, 2);
  const auto [total, count] = comm.sums(squares, v.size());
  const double bound = share * most * std::sqrt(total / count);
  for (std::size_t i = 0; i < v.size(); ++i) isSmall[i] = static_cast<char>(std::abs(v[i]) < bound);
  return isSmall;
}

bool areMany(const std::vector<char>& rows, const Communicator& comm) {
  const auto [chosen, all] = comm.sums(std::count(rows.begin(), rows.end(), 1), rows.size());
  return chosen >= RowScalePolicy::kManyRows * all;
}

}  // namespace

// Row i of A z, for a random z, tells the size of row i. With random signs S, row i of A S x tells
// the size of its terms a_ij x_j, whatever the scales of the unknowns.
template <class Scalar>
bool hasUnsolvedLightRows(Solution<Scalar>& solution, const RowLayout& layout, int column,
                          double tolerance) {
  const Communicator comm(layout.handle());
  const double share = RowScalePolicy::lightShare(tolerance);
  const std::vector<Scalar> b = solution.entriesOfB(column);
  if (!areMany(smallEntries(b, share, comm), comm)) return false;

  std::vector<Scalar> z(b.size());
  layout.forEachRow(
      [&](int i, std::int64_t row) { z[i] = fromReal<Scalar>(2 * uniform(0, row) - 1); });
  std::vector<char> isSuspect = smallEntries(solution.product(z), share, comm);
  if (!areMany(isSuspect, comm)) return false;

  const std::vector<Scalar> x = solution.entriesOfX(column);
  const std::vector<Scalar> image = solution.product(x);
  const std::vector<Scalar> terms = solution.product(solution.withRandomSigns(x));
  for (std::size_t i = 0; i < x.size(); ++i) {
    // In a row x_i = 0, the least error is all of the one term.
    const bool fixesAZero = b[i] == Scalar(0) && std::abs(terms[i]) == std::abs(image[i]);
    if (fixesAZero || std::abs(b[i] - image[i]) <= RowScalePolicy::kUnsolved * std::abs(terms[i]))
      isSuspect[i] = 0;
  }
  return areMany(isSuspect, comm);
}

#define BGCRODR_INSTANTIATE(S) \
  template bool hasUnsolvedLightRows(Solution<S>&, const RowLayout&, int, double);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
