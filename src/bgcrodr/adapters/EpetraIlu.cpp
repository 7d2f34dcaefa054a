#include "bgcrodr/adapters/EpetraIlu.hpp"

#include <Epetra_MultiVector.h>

namespace bgcrodr {

void EpetraIlu::compute(const Epetra_CrsMatrix& a) {
  if (const char* obstacle = detail::whyNotPlain(a)) {
    throw std::invalid_argument(std::string("EpetraIlu cannot factor this matrix: ") + obstacle);
  }
  rows_.emplace(a.RowMap());
  columns_.follow(a);
  ilu_.factor(detail::communicatorOf(a.Comm()), detail::EpetraRows(a).view(), columns_.owners(),
              [&](int row) { return rows_->GID64(row); });
}

int EpetraIlu::Apply(const Epetra_MultiVector& x, Epetra_MultiVector& y) const {
  if (x.NumVectors() != y.NumVectors() || !rows_ || x.MyLength() != rows_->NumMyElements() ||
      y.MyLength() != x.MyLength())
    return -1;
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it is written through Values().
  Epetra_MultiVector work(x);  // The two may be views of anything.
  ilu_.solve({work.Values(), work.MyLength(), work.NumVectors(), work.Stride()});
  return y.Update(1, work, 0);
}

}  // namespace bgcrodr
