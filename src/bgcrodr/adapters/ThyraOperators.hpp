#pragma once

#include <Thyra_LinearOpBase.hpp>
#include <memory>

namespace bgcrodr::detail {

struct ThyraKernels;

/// Gives block kernels to the Thyra wrappers that one role, such as the matrix, sees in turn.
class ThyraAccelerator {
 public:
  /// An operator that acts like `op`. The copy of its entries is kept while the operator inside
  /// stays the same object.
  Teuchos::RCP<const Thyra::LinearOpBase<double>> operator()(
      const Teuchos::RCP<const Thyra::LinearOpBase<double>>& op);

 private:
  std::shared_ptr<const ThyraKernels> last_;
};

}  // namespace bgcrodr::detail
