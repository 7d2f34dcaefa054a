#include "bgcrodr/adapters/EpetraOperators.hpp"

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_Vector.h>

#include <optional>
#include <typeinfo>

#include "bgcrodr/access/EpetraRows.hpp"
#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/ProvenCopy.hpp"

namespace bgcrodr::detail {
namespace {

// Others than Block GCRODR get the matrix's own apply, which is never out of date.
class EpetraMatrixWrapper final : public EpetraWrapper, public HasBlockKernels<double> {
 public:
  explicit EpetraMatrixWrapper(const Teuchos::RCP<const Epetra_CrsMatrix>& matrix)
      : EpetraWrapper(matrix), matrix_(matrix) {}

  BlockKernels<double> currentKernels() const override {
    const Epetra_CrsMatrix& a = *matrix_;
    const Communicator comm = communicatorOf(Comm());
    if (!comm.all(!a.UseTranspose())) return {nullptr, "it is set to use its transpose"};
    if (const char* obstacle = whyNotPlain(a)) return {nullptr, obstacle};
    const auto isKept = [](const std::optional<Epetra_Map>& kept, const Epetra_Map& map) {
      return kept && kept->DataPtr() == map.DataPtr();
    };
    if (!comm.all(isKept(columns_, a.ColMap()) && isKept(rows_, a.RowMap()))) {
      copy_.spread(comm, a.NumMyRows(), ownersOfColumns(a));
      columns_.emplace(a.ColMap());
      rows_.emplace(a.RowMap());
    }
    return proof_.offer(
        comm, copy_, [&] { return copy_.assign(EpetraRows(a).view()); },
        [&](View<double> column) {
          Epetra_Vector y(::View, a.RangeMap(), column.data);
          a.Apply(Epetra_Vector(Copy, a.DomainMap(), column.data), y);
        });
  }

 private:
  Teuchos::RCP<const Epetra_CrsMatrix> matrix_;
  mutable BlockMatrix<double> copy_;
  mutable ProvenCopy<double> proof_;
  mutable std::optional<Epetra_Map> columns_;
  mutable std::optional<Epetra_Map> rows_;
};

}  // namespace

// A subclass may have an apply of its own, so only these very types are taken.
Teuchos::RCP<const Epetra_Operator> accelerateEpetra(
    const Teuchos::RCP<const Epetra_Operator>& op) {
  if (op.is_null()) return op;
  const Epetra_Operator& original = *op;
  if (typeid(original) != typeid(Epetra_CrsMatrix) &&
      typeid(original) != typeid(Epetra_FECrsMatrix)) {
    return op;
  }
  return Teuchos::rcp(
      new EpetraMatrixWrapper(Teuchos::rcp_dynamic_cast<const Epetra_CrsMatrix>(op)));
}

}  // namespace bgcrodr::detail
