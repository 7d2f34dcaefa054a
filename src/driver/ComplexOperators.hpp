// Complex operators on a rank's Slice of the rows, for Trilinos builds without complex Tpetra.
#pragma once

#include <complex>

#include "bgcrodr/adapters/HostMultiVector.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::driver {

using ComplexOperator = HostOperator<std::complex<double>>;

ComplexOperator complexMatrix(const io::SparseMatrix& whole, const detail::Communicator& comm);

/// ILU(0) of the rank's own block, or the inverse of its diagonal alone.
ComplexOperator complexIlu(const io::SparseMatrix& whole, const detail::Communicator& comm,
                           bool diagonalOnly);

}  // namespace bgcrodr::driver
