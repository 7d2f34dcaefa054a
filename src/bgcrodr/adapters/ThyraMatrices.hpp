// The matrices behind one of Thyra's operators, for a preconditioner that is to outlive them.
#pragma once

#include <Thyra_LinearOpBase.hpp>
#include <vector>

namespace bgcrodr::detail {

class ThyraMatrices {
  using Op = Teuchos::RCP<const Thyra::LinearOpBase<double>>;

 public:
  ThyraMatrices() = default;
  explicit ThyraMatrices(const Op& op) { add(op); }

  /// Whether the handle owns the operator, and that in turn its matrix or its blocks.
  bool areOwned() const { return areOwned_; }
  bool haveEpetra() const { return haveEpetra_; }
  /// Whether a sparse matrix is among both.
  bool overlap(const ThyraMatrices& other) const;

  /// The same operator on copies of its sparse matrices, which may share their graphs.
  static Op snapshotOf(const Op& op);

 private:
  void add(const Op& op);

  std::vector<const void*> sparse_;
  bool areOwned_ = true;
  bool haveEpetra_ = false;
};

}  // namespace bgcrodr::detail
