#pragma once

#include <BelosDGKSOrthoManager.hpp>
#include <BelosIMGSOrthoManager.hpp>

#include "bgcrodr/access/KnownTypes.hpp"
#include "kernels/Subject.hpp"

namespace bgcrodr::perf {

/// A package's own matrix, with Belos's Gram-Schmidt. `columnOf` gives its single-vector type.
template <class MV, class OP>
class TrilinosSubject final : public Subject {
  using MVT = Belos::MultiVecTraits<double, MV>;
  using Access = HostAccess<double, MV>;

 public:
  using ColumnOf = Teuchos::RCP<MV> (*)(MV& block, int column);

  TrilinosSubject(const Teuchos::RCP<const OP>& a, const Teuchos::RCP<MV>& like, int firstRow,
                  ColumnOf columnOf)
      : a_(a), like_(like), firstRow_(firstRow), columnOf_(columnOf) {}

  void prepare(const Case& what) override {
    columns_.clear();
    block_ = {};
    block_ = {MVT::Clone(*like_, what.width), MVT::Clone(*like_, what.width)};
    Access::write(*block_.x, [&](View<double> x) { fillX(x, firstRow_); });
    for (int j = 0; j < what.width; ++j) {
      columns_.push_back({columnOf_(*block_.x, j), columnOf_(*block_.y, j)});
    }
    if (what.dimC != (c_.is_null() ? 0 : MVT::GetNumberVecs(*c_))) makeC(what.dimC);
    if (what.method == "mgs") {
      gramSchmidt_ =
          std::make_unique<Belos::IMGSOrthoManager<double, MV, OP>>("perf", Teuchos::null, 1);
    } else {
      gramSchmidt_ = std::make_unique<Belos::DGKSOrthoManager<double, MV, OP>>("perf");
    }
  }

  void run(Mode mode) override {
    if (mode == Mode::Block) return apply(block_);
    for (const Pair& column : columns_) apply(column);
  }

  std::vector<double> takeResult() override {
    std::vector<double> entries;
    Access::write(*block_.y, [&](View<double> y) { entries = takeEntries(y); });
    return entries;
  }

 private:
  struct Pair {
    Teuchos::RCP<MV> x;
    Teuchos::RCP<MV> y;
  };

  void makeC(int count) {
    c_ = Teuchos::null;
    if (count == 0) return;
    const Teuchos::RCP<MV> c = MVT::Clone(*like_, count);
    const auto rows = static_cast<int>(MVT::GetGlobalLength(*c));
    Access::write(*c, [&](View<double> local) { fillC(local, firstRow_, 0, rows); });
    c_ = c;
  }

  void apply(const Pair& pair) {
    Belos::OperatorTraits<double, MV, OP>::Apply(*a_, *pair.x, *pair.y);
    if (c_.is_null()) return;
    gramSchmidt_->project(*pair.y, {}, Teuchos::arrayView(&c_, 1));
  }

  Teuchos::RCP<const OP> a_;
  Teuchos::RCP<MV> like_;
  int firstRow_;
  ColumnOf columnOf_;
  Pair block_;
  std::vector<Pair> columns_;
  Teuchos::RCP<const MV> c_;
  std::unique_ptr<Belos::OrthoManager<double, MV>> gramSchmidt_;
};

}  // namespace bgcrodr::perf
