// Block GCRODR for HostMultiVector and HostOperator.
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
