#pragma once

#include <Teuchos_RCP.hpp>
#include <optional>

#include "bgcrodr/access/KnownTypes.hpp"

namespace Thyra {  // NOLINT(readability-identifier-naming)
template <class Scalar>
class VectorSpaceBase;
}

namespace bgcrodr::detail {

/// For an SPMD space, or a product of such spaces, whose rows follow each other on each rank.
std::optional<RowLayout> layoutOf(const Thyra::VectorSpaceBase<double>& space);

/// Vectors that own their space. Thyra's own product vectors do not, nor do the copies that Teko
/// keeps of them, which are of no use once that space has died.
Teuchos::RCP<Thyra::MultiVectorBase<double>> lastingMembers(
    const Teuchos::RCP<const Thyra::VectorSpaceBase<double>>& space, int count);

}  // namespace bgcrodr::detail
