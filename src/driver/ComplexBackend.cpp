#include <BelosBiCGStabSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>

#include "bgcrodr/Host.hpp"
#include "driver/BelosBackend.hpp"

namespace bgcrodr::driver {
namespace {

struct ComplexAlgebra {
  using Scalar = std::complex<double>;
  using MV = HostMultiVector<Scalar>;
  using OP = HostOperator<Scalar>;
  using Ilu = HostIlu<Scalar>;

  struct Matrix : HostMatrix<Scalar> {
    Matrix(const RowLayout& layout, const io::SparseMatrix& slice)
        : HostMatrix(layout, slice.starts, {slice.indices.begin(), slice.indices.end()},
                     std::vector<Scalar>(slice.values.size())),
          layout(layout) {}
    RowLayout layout;
    std::vector<Scalar> diagonal;
  };

  static Teuchos::RCP<Matrix> build(const io::SparseMatrix& slice,
                                    const detail::Communicator& comm) {
    RowLayout layout(comm.raw());
    layout.append(Slice(slice.cols, comm).first, slice.rows);
    auto matrix = Teuchos::rcp(new Matrix(layout, slice));
    refill(slice, *matrix);
    return matrix;
  }
  static void refill(const io::SparseMatrix& slice, Matrix& matrix) {
    matrix.diagonal.assign(slice.rows, 0);
    Scalar* values = matrix.values();
    matrix.layout.forEachRow([&](int i, std::int64_t global) {
      for (std::int64_t e = slice.starts[i]; e < slice.starts[i + 1]; ++e) {
        values[e] = slice.values[e];
        if (slice.indices[e] == global) matrix.diagonal[i] = values[e];
      }
    });
  }
  static Teuchos::RCP<MV> vectors(const Matrix& matrix, int count) {
    return Teuchos::rcp(new MV(matrix.layout, count));
  }

  // Jacobi is the ILU(0) of the diagonal.
  static Preconditioner<OP> preconditioner(const Teuchos::RCP<Matrix>& matrix,
                                           const Request& request) {
    const std::optional<IluSettings> own = plainIlu(request);
    const auto ilu = Teuchos::rcp(own ? new Ilu(own->level, own->overlap) : new Ilu);
    if (own) return {ilu, [ilu, matrix] { ilu->compute(*matrix); }};
    const std::string name = findName("preconditioner for complex systems", request.preconditioner,
                                      {"RILUK", "RELAXATION", "DIAGONAL"});
    if (!request.preconditionerParameters.empty()) {
      throw std::invalid_argument("the preconditioner " + name +
                                  " takes no parameters for complex systems");
    }
    return {ilu, [ilu, matrix] {
              std::vector<std::int64_t> starts = {0};
              std::vector<std::int64_t> columns;
              matrix->layout.forEachRow([&](int i, std::int64_t global) {
                starts.push_back(i + 1);
                columns.push_back(global);
              });
              ilu->compute({matrix->layout, starts, columns, matrix->diagonal});
            }};
  }
  static Teuchos::RCP<const OP> accelerated(const Teuchos::RCP<const OP>& op) { return op; }
  static Teuchos::RCP<const OP> counted(const Teuchos::RCP<const OP>& op,
                                        const std::function<void(int)>& count) {
    return Teuchos::rcp(new OP{[op, count](const MV& x, MV& y) {
      count(x.cols());
      op->apply(x, y);
    }});
  }
  static Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> solver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& list) {
    const std::string known = findName("solver for complex systems", name,
                                       {kSolverName, "Pseudoblock GMRES", "BiCGStab"});
    Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> solver;
    if (known == kSolverName) {
      solver = Teuchos::rcp(new BlockGCRODRSolMgr<Scalar, MV, OP>);
    } else if (known == "BiCGStab") {
      solver = Teuchos::rcp(new Belos::BiCGStabSolMgr<Scalar, MV, OP>);
    } else {
      solver = Teuchos::rcp(new Belos::PseudoBlockGmresSolMgr<Scalar, MV, OP>);
    }
    solver->setParameters(list);
    return solver;
  }
};

}  // namespace

std::unique_ptr<Backend> makeComplexBackend(const Request& request,
                                            const detail::Communicator& comm) {
  return std::make_unique<BelosBackend<ComplexAlgebra>>(request, comm);
}

}  // namespace bgcrodr::driver
