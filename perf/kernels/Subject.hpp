// One package's way of computing Y = (I - C C*) A X.
#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "bgcrodr/View.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Scalars.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::perf {

struct Case {
  std::string method;  ///< Of the projection; "none" without one.
  int dimC;
  int width;
};

enum class Mode { Block, Columns };

class Subject {
 public:
  virtual ~Subject() = default;

  /// Makes X, C and room for Y. C stays as long as the method and its dimension do.
  virtual void prepare(const Case& what) = 0;
  virtual void run(Mode mode) = 0;
  /// This rank's rows of Y, a complex entry as two numbers. Sets Y to zero.
  virtual std::vector<double> takeResult() = 0;
};

std::unique_ptr<Subject> epetraSubject(const io::SparseMatrix& a, const detail::Communicator& comm);
/// With `isVCycle` the operator is MueLu's default V-cycle for `a`.
std::unique_ptr<Subject> tpetraSubject(const io::SparseMatrix& a, const detail::Communicator& comm,
                                       bool isVCycle = false);
std::unique_ptr<Subject> tunedSubject(const io::SparseMatrix& a, const detail::Communicator& comm,
                                      bool isVCycle = false);

template <class Scalar>
void fillX(View<Scalar> x, int firstRow) {
  for (int j = 0; j < x.cols; ++j) {
    for (int i = 0; i < x.rows; ++i) {
      x(i, j) = detail::fromParts<Scalar>(detail::uniform(j, firstRow + i),
                                          detail::uniform(x.cols + j, firstRow + i));
    }
  }
}

/// Discrete sine waves, which are orthonormal.
template <class Scalar>
void fillC(View<Scalar> c, int firstRow, int firstColumn, int rows) {
  const double scale = std::sqrt(2.0 / (rows + 1));
  for (int j = 0; j < c.cols; ++j) {
    const double frequency = M_PI * (firstColumn + j + 1) / (rows + 1);
    for (int i = 0; i < c.rows; ++i) c(i, j) = scale * std::sin(frequency * (firstRow + i + 1));
  }
}

template <class Scalar>
std::vector<double> takeEntries(View<Scalar> y) {
  std::vector<double> entries;
  entries.reserve(static_cast<std::size_t>(y.rows) * y.cols);
  for (int j = 0; j < y.cols; ++j) {
    const auto* parts = reinterpret_cast<const double*>(y.column(j));
    entries.insert(entries.end(), parts, parts + y.rows * detail::kParts<Scalar>);
    std::fill_n(y.column(j), y.rows, Scalar(0));
  }
  return entries;
}

}  // namespace bgcrodr::perf
