// A plain multivector and operator for Belos, in any scalar type. They serve programs without
// Tpetra or Epetra, and complex problems on a Trilinos built without complex Tpetra. There, define
// HAVE_TEUCHOS_COMPLEX in the source files that use them with std::complex.
#pragma once

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "bgcrodr/HostAccess.hpp"

namespace bgcrodr {

/// A handle: copies share their entries.
template <class Scalar>
class HostMultiVector {
 public:
  /// Zeros, spread over the ranks as `layout` says.
  HostMultiVector(RowLayout layout, int columns)
      : layout_(std::make_shared<const RowLayout>(std::move(layout))),
        entries_(std::make_shared<std::vector<Scalar>>(static_cast<std::size_t>(rows()) * columns)),
        columns_(columns) {
    for (int j = 0; j < columns; ++j) {
      columns_[j] = entries_->data() + static_cast<std::size_t>(j) * rows();
    }
  }
  /// Zeros, on one process.
  HostMultiVector(int rows, int columns) : HostMultiVector(serial(rows), columns) {}

  const RowLayout& layout() const { return *layout_; }
  /// On this rank.
  int rows() const { return layout_->localRows(); }
  int cols() const { return static_cast<int>(columns_.size()); }
  Scalar* column(int j) { return columns_[j]; }
  const Scalar* column(int j) const { return columns_[j]; }
  Scalar& operator()(int i, int j) { return columns_[j][i]; }
  const Scalar& operator()(int i, int j) const { return columns_[j][i]; }

  /// A view of some columns.
  HostMultiVector select(const std::vector<int>& which) const {
    HostMultiVector view = *this;
    view.columns_.resize(which.size());
    for (std::size_t j = 0; j < which.size(); ++j) view.columns_[j] = columns_.at(which[j]);
    return view;
  }

 private:
  static RowLayout serial(int rows) {
    RowLayout layout(MPI_COMM_NULL);
    layout.append(0, rows);
    return layout;
  }

  std::shared_ptr<const RowLayout> layout_;
  std::shared_ptr<std::vector<Scalar>> entries_;
  std::vector<Scalar*> columns_;
};

/// Sets y = A x.
template <class Scalar>
struct HostOperator {
  std::function<void(const HostMultiVector<Scalar>& x, HostMultiVector<Scalar>& y)> apply;
};

template <class Scalar>
struct HostAccess<Scalar, HostMultiVector<Scalar>> {
  using MV = HostMultiVector<Scalar>;
  static std::optional<RowLayout> layout(const MV& vectors) { return vectors.layout(); }
  static void read(const MV& vectors, const std::function<void(View<const Scalar>)>& use) {
    use({vectors.column(0), vectors.rows(), vectors.cols(), vectors.rows()});
  }
  static void write(MV& vectors, const std::function<void(View<Scalar>)>& use) {
    use({vectors.column(0), vectors.rows(), vectors.cols(), vectors.rows()});
  }
};

}  // namespace bgcrodr
