#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Ifpack.h>
#include <Ifpack_ValidParameters.h>

#include "bgcrodr/Epetra.hpp"
#include "bgcrodr/adapters/EpetraWrapper.hpp"
#include "driver/BelosBackend.hpp"
#include "driver/EpetraMatrices.hpp"

namespace bgcrodr::driver {
namespace {

// Ifpack's own name for a preconditioner that may be given by Ifpack2's.
std::string ifpackName(const std::string& name) {
  const std::string found =
      findName("preconditioner", name,
               {"RILUK", "ILU", "ILUT", "IC", "ICT", "RELAXATION", "DIAGONAL", "point relaxation",
                "block relaxation", "Chebyshev", "Amesos"});
  if (found == "RELAXATION" || found == "DIAGONAL") return "point relaxation";
  return found == "RILUK" ? "ILU" : found;
}

// Calls set(global row, count, values, global columns) for each row.
template <class Set>
void forEachRow(const io::SparseMatrix& slice, const Epetra_Map& map, Set set) {
  for (int i = 0; i < slice.rows; ++i) {
    const std::int64_t first = slice.starts[i];
    set(map.GID(i), static_cast<int>(slice.starts[i + 1] - first), slice.values.real.data() + first,
        slice.indices.data() + first);
  }
}

class EpetraAlgebra {
 public:
  using Scalar = double;
  using MV = Epetra_MultiVector;
  using OP = Epetra_Operator;
  using Matrix = Epetra_CrsMatrix;
  using Ilu = EpetraIlu;

  static Teuchos::RCP<Matrix> build(const io::SparseMatrix& slice,
                                    const detail::Communicator& comm) {
    const Epetra_Map map(slice.cols, slice.rows, 0, Epetra_MpiComm(comm.raw()));
    std::vector<int> lengths(slice.rows + 1);
    for (int i = 0; i < slice.rows; ++i)
      lengths[i] = static_cast<int>(slice.starts[i + 1] - slice.starts[i]);
    auto matrix = Teuchos::rcp(new Matrix(Copy, map, lengths.data(), true));
    forEachRow(slice, map, [&](auto... row) { matrix->InsertGlobalValues(row...); });
    matrix->FillComplete();
    return matrix;
  }
  static void refill(const io::SparseMatrix& slice, Matrix& matrix) {
    forEachRow(slice, matrix.RowMap(), [&](auto... row) { matrix.ReplaceGlobalValues(row...); });
  }
  static Teuchos::RCP<MV> vectors(const Matrix& matrix, int count) {
    return Teuchos::rcp(new MV(matrix.RowMap(), count));
  }

  static Preconditioner<OP> preconditioner(const Teuchos::RCP<Matrix>& matrix,
                                           const Request& request) {
    const auto m = Teuchos::rcp(Ifpack().Create(ifpackName(request.preconditioner), matrix.get()));
    const auto require = [name = request.preconditioner](bool succeeded) {
      if (!succeeded)
        throw std::runtime_error("Ifpack could not compute the preconditioner " +
                                 io::excerpt(name));
    };
    Teuchos::ParameterList parameters = preconditionerParameters(request.preconditionerParameters);
    for (const std::string& warning : unknownParameters(parameters, Ifpack_GetValidParameters()))
      request.warn(warning);
    require(!m.is_null() && m->SetParameters(parameters) == 0 && m->Initialize() == 0);
    return {Teuchos::rcpWithEmbeddedObj(new Belos::EpetraPrecOp(m), matrix),
            [m, require] { require(m->Compute() == 0); }};
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) {
    return accelerate(op);
  }
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op,
                                        const std::function<void(int)>& count) {
    return Teuchos::rcp(new Counted(op, count));
  }
  static constexpr auto solver = createSolver<Scalar, MV, OP>;

 private:
  class Counted final : public detail::EpetraWrapper {
   public:
    Counted(const Teuchos::RCP<const OP>& op, std::function<void(int)> count)
        : EpetraWrapper(op), count_(std::move(count)) {}
    int Apply(const MV& x, MV& y) const override {
      count_(x.NumVectors());
      return EpetraWrapper::Apply(x, y);
    }

   private:
    std::function<void(int)> count_;
  };
};

}  // namespace

Teuchos::RCP<Epetra_CrsMatrix> epetraMatrix(const io::SparseMatrix& matrix,
                                            const detail::Communicator& comm) {
  return EpetraAlgebra::build(scatterRows(matrix, comm), comm);
}

std::unique_ptr<Backend> makeEpetraBackend(const Request& request,
                                           const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<EpetraAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
