// A Trilinos without complex scalars declares its complex BLAS, but does not hold it. Stock GMRES
// needs three routines on its small matrix. Teuchos's generic ones will do, except for ROT,
// which conjugates s once too often.
#include <Teuchos_ConfigDefs.hpp>

#ifndef HAVE_TEUCHOS_COMPLEX
#define HAVE_TEUCHOS_COMPLEX
#include <Teuchos_BLAS.hpp>
#include <complex>

namespace {

using Complex = std::complex<double>;
using Generic = Teuchos::DefaultBLASImpl<int, Complex>;

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
void Teuchos::BLAS<int, Complex>::ROTG(Complex* a, Complex* b, double* c, Complex* s) const {
  Generic().ROTG(a, b, c, s);
}

void Teuchos::BLAS<int, Complex>::ROT(const int& n, Complex* x, const int& incx, Complex* y,
                                      const int& incy, double* c, Complex* s) const {
  for (int i = 0; i < n; ++i, x += incx, y += incy) {
    const Complex first = *c * *x + *s * *y;
    *y = *c * *y - std::conj(*s) * *x;
    *x = first;
  }
}

void Teuchos::BLAS<int, Complex>::TRSM(ESide side, EUplo uplo, ETransp transa, EDiag diag,
                                       const int& m, const int& n, const Complex alpha,
                                       const Complex* a, const int& lda, Complex* b,
                                       const int& ldb) const {
  Generic().TRSM(side, uplo, transa, diag, m, n, alpha, a, lda, b, ldb);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
#endif
