#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "bgcrodr/basis/BelosStaging.hpp"

namespace bgcrodr::detail {

/// Whether the problem gives its right-hand sides different operators, as one with a shift for each
/// does. They cannot share a Krylov space then. It applies the operator to one vector in every
/// column.
template <class Scalar, class MV, class OP>
bool hasOperatorPerColumn(Belos::LinearProblem<Scalar, MV, OP>& problem) {
  using V = Views<Scalar, MV>;
  constexpr double kRoundings = 100;
  const auto normsOf = Arithmetic<Scalar, MV>::normsOf;
  const Teuchos::RCP<MV> in = V::copyOf(*problem.getRHS());
  const std::vector<double> sizes = normsOf(*in);
  const int count = static_cast<int>(sizes.size());
  const int longest =
      static_cast<int>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
  for (int j = 0; j < count; ++j) {
    if (j != longest) V::copy(*in, {longest, 1}, *in, j);
  }
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  const Teuchos::RCP<MV> out = V::copyOf(*in);
  problem.setLSIndex(all);
  problem.apply(*in, *out);
  problem.setCurrLS();
  for (int j = 0; j < count; ++j) V::copy(*out, {0, 1}, *in, j);
  V::MVT::MvAddMv(Scalar(1), *in, Scalar(-1), *out, *in);
  return std::isgreater(largest(normsOf(*in)), kRoundings * kEpsilon<Scalar> * normsOf(*out)[0]);
}

}  // namespace bgcrodr::detail
