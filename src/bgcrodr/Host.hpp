// Block GCRODR for HostMultiVector and HostOperator. On a Trilinos without complex scalars, define
// HAVE_TEUCHOS_COMPLEX in the files that use complex vectors.
#pragma once

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/HostSparse.hpp"
#include "bgcrodr/adapters/HostTraits.hpp"

/// Belos's own factory cannot be constructed for types that it does not know.
template <class Scalar>
class Belos::Impl::SolverFactorySelector<Scalar, bgcrodr::HostMultiVector<Scalar>,
                                         bgcrodr::HostOperator<Scalar>> {
 public:
  using type = bgcrodr::detail::Registry<Scalar, bgcrodr::HostMultiVector<Scalar>,
                                         bgcrodr::HostOperator<Scalar>>;
};
