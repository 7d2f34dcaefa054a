#include "bgcrodr/adapters/EpetraOperators.hpp"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <optional>
#include <typeinfo>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/EpetraRows.hpp"
#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "bgcrodr/adapters/IfpackIlu.hpp"
#include "bgcrodr/operators/OperatorCopy.hpp"

namespace bgcrodr::detail {
namespace {

ColumnOperator<double> onColumn(const Epetra_Operator& op) {
  return [&op](View<double> column) {
    Epetra_Vector y(op.OperatorRangeMap());
    op.Apply(Epetra_Vector(Copy, op.OperatorDomainMap(), column.data), y);
    std::copy_n(y.Values(), column.rows, column.data);
  };
}

// A subclass may have an apply of its own, so only these very types are taken.
const Epetra_CrsMatrix* plainMatrix(const Epetra_Operator& op) {
  const bool isPlain =
      typeid(op) == typeid(Epetra_CrsMatrix) || typeid(op) == typeid(Epetra_FECrsMatrix);
  return isPlain ? dynamic_cast<const Epetra_CrsMatrix*>(&op) : nullptr;
}

Change describe(const IfpackFactors& factors, const Epetra_Map& rows, Description<double>& copy) {
  if (factors.lower.NumMyRows() != rows.NumMyElements())
    throw std::domain_error("its subdomains overlap, or leave out rows");
  const bool areNew =
      copy.factors(EpetraRows(factors.lower).view(), factors.inverses.Values(),
                   EpetraRows(factors.upper).view(), [&](int row) { return rows.GID64(row); });
  return areNew ? Change::All : Change::Nothing;
}

class EpetraCopy final : public Adopter<double, Epetra_Operator> {
 public:
  std::optional<double> entries(const Epetra_Operator& op) override {
    if (const auto factors = ifpackFactorsIn(op))
      return factors->lower.NumMyNonzeros() + factors->upper.NumMyNonzeros() +
             factors->lower.NumMyRows();
    const Epetra_CrsMatrix* a = plainMatrix(op);
    return a != nullptr ? std::optional<double>(a->NumMyNonzeros()) : std::nullopt;
  }

  BlockKernels<double> currentKernels(const Epetra_Operator& op, bool /*mayRound*/) override {
    if (const auto factors = ifpackFactorsIn(op)) {
      return ilu_.offer(communicatorOf(op.Comm()),
                        [&](auto& copy) { return describe(*factors, op.OperatorRangeMap(), copy); },
                        {onColumn(op)});
    }
    if (plainMatrix(op) == nullptr) return {nullptr, whyNoKernels(op)};
    const Epetra_CrsMatrix& a = *plainMatrix(op);
    const Communicator comm = communicatorOf(a.Comm());
    if (!comm.all(!a.UseTranspose())) return {nullptr, "it is set to use its transpose"};
    if (const char* obstacle = whyNotPlain(a)) return {nullptr, obstacle};
    const auto isKept = [](const std::optional<Epetra_Map>& kept, const Epetra_Map& map) {
      return kept && kept->DataPtr() == map.DataPtr();
    };
    if (!comm.all(isKept(columns_, a.ColMap()) && isKept(rows_, a.RowMap()))) {
      matrix_.spread(comm, a.NumMyRows(), ownersOfColumns(a));
      columns_.emplace(a.ColMap());
      rows_.emplace(a.RowMap());
    }
    const auto describeMatrix = [&](Description<double>& copy) {
      return copy.matrix(EpetraRows(a).view(), false) ? Change::All : Change::Nothing;
    };
    return matrix_.offer(comm, describeMatrix, {onColumn(a)});
  }

  bool readRows(const Epetra_Operator& op, const RowReader<double>& read) override {
    const auto* a = dynamic_cast<const Epetra_CrsMatrix*>(&op);
    if (a == nullptr || !a->Filled() || a->UseTranspose()) return false;
    read({EpetraRows(*a).view(), [a](int i) { return a->GRID64(i); },
          [a](int j) { return a->GCID64(j); }});
    return true;
  }

 private:
  OperatorCopy<double> ilu_;
  OperatorCopy<double> matrix_;
  std::optional<Epetra_Map> columns_;
  std::optional<Epetra_Map> rows_;
};

// Others than Block GCRODR get the matrix's own apply, which is never out of date.
class EpetraMatrixWrapper final : public EpetraWrapper, public HasBlockKernels<double> {
 public:
  explicit EpetraMatrixWrapper(const Teuchos::RCP<const Epetra_Operator>& matrix)
      : EpetraWrapper(matrix), matrix_(matrix) {}

  BlockKernels<double> currentKernels() const override {
    return copy_.currentKernels(*matrix_, false);
  }
  bool readRows(const RowReader<double>& read) const override {
    return copy_.readRows(*matrix_, read);
  }

 private:
  Teuchos::RCP<const Epetra_Operator> matrix_;
  mutable EpetraCopy copy_;
};

}  // namespace

std::unique_ptr<Adopter<double, Epetra_Operator>> makeEpetraAdopter() {
  return std::make_unique<EpetraCopy>();
}

Teuchos::RCP<const Epetra_Operator> accelerateEpetra(
    const Teuchos::RCP<const Epetra_Operator>& op) {
  if (op.is_null() || plainMatrix(*op) == nullptr) return op;
  return Teuchos::rcp(new EpetraMatrixWrapper(op));
}

}  // namespace bgcrodr::detail
