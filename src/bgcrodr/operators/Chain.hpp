#pragma once

#include <deque>
#include <variant>

#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/Multigrid.hpp"
#include "bgcrodr/operators/Product.hpp"

namespace bgcrodr::detail {

/// The block operators for a description. A part that is named again keeps its plans and its pages.
template <class Scalar>
class Chain final : private Description<Scalar> {
 public:
  /// See OperatorCopy.
  void spread(const Communicator& comm, int rows, const std::vector<Owner>& columns);
  Change renew(const std::function<Change(Description<Scalar>&)>& describe);

  /// Whether hierarchies are stored in float from now on. A change leaves the chain blank.
  void setRounded(bool isRounded);

  const BlockOperator<Scalar>& whole() const { return *whole_; }
  bool hasHierarchy() const { return hasHierarchy_; }

 private:
  using Short = std::conditional_t<kIsComplex<Scalar>, std::complex<float>, float>;
  using Part = std::variant<BlockMatrix<Scalar>, BlockIlu<Scalar>, Multigrid<Scalar>,
                            Multigrid<Scalar, Short>>;
  /// Places in a Part. Its last two types are the same for a scalar that is short already.
  enum Kind : std::size_t { Matrix, Factors, FullCycle, RoundedCycle };

  bool isBlank() const override { return whole_ == nullptr; }
  bool matrix(const SparseView<Scalar>& a, bool hasOldPattern) override;
  void nodeMatrix(const NodeView<Scalar>& a, bool hasOldPattern) override;
  bool localMatrix(const SparseView<Scalar>& a) override;
  bool factors(const SparseView<Scalar>& lower, const Scalar* d, const SparseView<Scalar>& upper,
               const RowNumbering& globalRow) override;
  void nodeFactors(const NodeView<Scalar>& lower, const NodeView<Scalar>& d,
                   const NodeView<Scalar>& upper) override;
  void hierarchy(int levels, CoarseSolve<Scalar> coarse, double coarseEntries) override;
  void level(int number, const LevelSource<Scalar>& source) override;

  template <Kind Wanted>
  auto& next();
  void assignNodes(BlockMatrix<Scalar>& copy, const NodeView<Scalar>& a, bool hasOldPattern);
  void nodeTriangle(const NodeView<Scalar>& t, int side);
  void link();

  std::deque<Part> parts_;
  std::size_t named_ = 0;  ///< Parts of the description that is under way.
  Product<Scalar> product_;
  PointRows<Scalar> points_;  ///< For blocks that our layout cannot take.
  const BlockOperator<Scalar>* whole_ = nullptr;
  bool isRounded_ = false;
  bool hasHierarchy_ = false;
};

}  // namespace bgcrodr::detail
