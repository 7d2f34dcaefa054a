#pragma once

namespace bgcrodr::detail {

/// For a program that means to make many solvers for one system, as a race does. It is then not
/// warned of that.
void expectSingleUses();

}  // namespace bgcrodr::detail
