#include "bgcrodr/adapters/ThyraTrees.hpp"

#include <Thyra_DiagonalLinearOpBase.hpp>
#include <Thyra_VectorBase.hpp>
#include <Thyra_VectorSpaceBase.hpp>
#include <deque>
#include <limits>
#include <map>
#include <numeric>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/ThyraSpaces.hpp"
#include "bgcrodr/adapters/ThyraExpression.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"
#include "bgcrodr/policy/Cost.hpp"

namespace bgcrodr::detail {
namespace thyra {
namespace {

using MV = Thyra::MultiVectorBase<double>;
using Access = HostAccess<double, MV>;

// Where some parts are rounded, the check of the whole only has to find a wrong formula.
constexpr double kToleranceWithApproximateParts = 1e-3;

// Takes plain columns to an apply of Thyra's and back, through two vectors that it keeps.
class OwnApply {
 public:
  explicit OwnApply(const ThyraOp& op) : op_(&op) {}

  /// Either view may have more rows than the operator needs.
  void operator()(View<const double> x, View<double> y) {
    if (in_.is_null() || in_->domain()->dim() != x.cols) {
      in_ = lastingMembers(op_->domain(), x.cols);
      out_ = lastingMembers(op_->range(), x.cols);
    }
    Access::write(*in_, [&](View<double> to) { copy(x, to, to.rows); });
    out_->assign(0.0);
    op_->apply(Thyra::NOTRANS, *in_, out_.ptr(), 1, 0);
    Access::read(*out_, [&](View<const double> from) { copy(from, y, from.rows); });
  }

 private:
  static void copy(View<const double> from, View<double> to, int rows) {
    for (int j = 0; j < from.cols; ++j) std::copy_n(from.column(j), rows, to.column(j));
  }

  const ThyraOp* op_;
  Teuchos::RCP<MV> in_;
  Teuchos::RCP<MV> out_;
};

// Newer releases of Teko throw for any other width than their first. A copy then fails its check.
Recipe<double> withOriginal(Recipe<double> recipe, const Expression& whole, const ThyraOp& op) {
  recipe.original = [&op](View<double> column) {
    try {
      OwnApply{op}(column, column);
    } catch (const std::exception&) {
      std::fill_n(column.data, column.rows, std::numeric_limits<double>::quiet_NaN());
    }
  };
  recipe.rows = whole.shape.rows;
  recipe.domainRows = whole.shape.domainRows;
  return recipe;
}

Recipe<double> recipeOfDiagonal(const Expression& leaf) {
  const auto& diagonal = dynamic_cast<const Thyra::DiagonalLinearOpBase<double>&>(*leaf.leaf);
  Recipe<double> recipe{[&diagonal](Description<double>& copy) {
    Access::read(*diagonal.getDiag(), [&](View<const double> d) {
      std::vector<std::int64_t> starts(d.rows + 1);
      std::iota(starts.begin(), starts.end(), 0);
      const std::vector<int> columns(starts.begin(), starts.end());
      const SparseView<double> rows{d.rows, starts.data(), columns.data(), d.data};
      copy.matrix(copy.memory<LocalWatch>().follow(rows, d.rows));
    });
  }};
  recipe.entries = leaf.shape.rows;
  return withOriginal(recipe, leaf, *leaf.leaf);
}

using LeafRecipes = std::map<const ThyraOp*, Recipe<double>>;

double entriesOf(const Recipe<double>& recipe, const Expression& leaf) {
  return recipe.entries.value_or(entriesOfUnknownPart(leaf.shape.rows));
}

// Adds the leaves of an expression to those of the whole, and their entries to its recipe.
void addLeaves(const Expression& expression, LeafRecipes& leaves, Recipe<double>& whole) {
  for (const Expression& part : expression.parts) addLeaves(part, leaves, whole);
  if (expression.leaf == nullptr) return;
  const auto [place, isNew] = leaves.try_emplace(expression.leaf);
  Recipe<double>& recipe = place->second;
  if (isNew) {
    recipe = recipeOf<double>(*expression.leaf);
    whole.storedEntries =
        whole.storedEntries.value_or(0) + recipe.storedEntries.value_or(recipe.entries.value_or(0));
    whole.isExact = whole.isExact && recipe.isExact && recipe.describe;
  }
  whole.entries = whole.entries.value_or(0) + entriesOf(recipe, expression);
}

// The copies of the leaves, in the order in which a description first meets them. A preconditioner
// that is made anew has other objects in the same places, and so keeps the pages of their copies.
struct LeafCopies {
  std::deque<OperatorCopy<double>> copies;
};

class Walk {
 public:
  Walk(const LeafRecipes& recipes, const Communicator& comm, Description<double>& root)
      : recipes_(recipes),
        comm_(comm),
        copies_(root.memory<LeafCopies>().copies),
        findings_(root.findings()),
        plan_(root.plan()) {}

  void describe(const Expression& expression, Description<double>& copy) {
    if (expression.kind == Expression::Kind::Leaf) return describeLeaf(expression, copy);
    const int parts = static_cast<int>(expression.parts.size());
    if (expression.kind == Expression::Kind::Sum) {
      copy.sum(expression.shape);
    } else {
      parts == 0 ? copy.identity(expression.shape.rows) : copy.product(parts);
    }
    for (int i = 0; i < parts; ++i) describe(expression.parts[i], copy.part(i));
  }

  void finish() {
    copies_.resize(kernels_.size());
    findings_.details = std::to_string(ours_) + " of " + std::to_string(kernels_.size()) +
                        " parts on block kernels" + notes_;
    if (ours_ < kernels_.size()) findings_.setUpEntries = 0;
    if (findings_.isApproximate) findings_.trial.tolerance = kToleranceWithApproximateParts;
  }

 private:
  // What an unknown part does is not known to be linear, nor to stay the same.
  void describeLeaf(const Expression& leaf, Description<double>& copy) {
    const Recipe<double>& recipe = recipes_.at(leaf.leaf);
    const auto [place, isNew] = kernels_.try_emplace(leaf.leaf);
    if (isNew) place->second = refresh(recipe);
    if (place->second.op != nullptr) return copy.borrow(place->second);
    findings_.varies = findings_.mayChangeUnseen = true;
    copy.foreign({[apply = OwnApply(*leaf.leaf)](View<const double> b, View<double> x,
                                                 bool /*fromZero*/) mutable { apply(b, x); },
                  leaf.shape.rows, leaf.shape.domainRows, entriesOf(recipe, leaf)});
  }

  BlockKernels<double> refresh(const Recipe<double>& recipe) {
    if (copies_.size() < kernels_.size()) copies_.emplace_back();
    BlockKernels<double> kernels = recipe.own != nullptr
                                       ? recipe.own->currentKernels(plan_)
                                       : copies_[kernels_.size() - 1].refresh(comm_, recipe, plan_);
    ours_ += kernels.op != nullptr ? 1 : 0;
    findings_.setUpEntries += kernels.setUpEntries;
    const std::string note = kernels.op == nullptr
                                 ? "; a part runs its own apply, because " + kernels.whyNot
                             : kernels.details.empty() ? ""
                                                       : "; a part has " + kernels.details;
    if (notes_.find(note) == std::string::npos) notes_ += note;
    return kernels;
  }

  const LeafRecipes& recipes_;
  Communicator comm_;
  std::deque<OperatorCopy<double>>& copies_;
  Findings<double>& findings_;
  Plan plan_;
  std::map<const ThyraOp*, BlockKernels<double>> kernels_;
  std::size_t ours_ = 0;
  std::string notes_;
};

Recipe<double> recipeOfExpression(const Expression& whole, const ThyraOp& op) {
  if (whole.leaf == &op) {
    return classOf(op) == "Thyra::DefaultDiagonalLinearOp" ? recipeOfDiagonal(whole)
                                                           : Recipe<double>::none(whyNoKernels(op));
  }
  if (whole.leaf != nullptr) return recipeOf<double>(*whole.leaf);
  Recipe<double> recipe;
  LeafRecipes leaves;
  addLeaves(whole, leaves, recipe);
  recipe.describe = [&op, whole, leaves](Description<double>& copy) {
    Walk walk(leaves, Communicator(layoutOf(*op.range()).value().handle()), copy);
    walk.describe(whole, copy);
    walk.finish();
  };
  return withOriginal(recipe, whole, op);
}

}  // namespace
}  // namespace thyra

Recipe<double> recipeOfComposite(const ThyraOp& op) {
  try {
    return thyra::recipeOfExpression(expressionOf(op), op);
  } catch (const std::domain_error& obstacle) {
    return Recipe<double>::none(obstacle.what());
  }
}

}  // namespace bgcrodr::detail
