// Sequences that managers share by their "Sequence Name". The name "auto" tells up to eight apart,
// by the rows, the operators' classes, the "Timer Label", the parameter list's name and a sample of
// the entries.
#pragma once

#include <string>

namespace bgcrodr {

/// Frees what managers with this "Sequence Name" have kept; their next solve starts afresh. Call it
/// on all of the sequence's ranks. An unknown name is no error.
void releaseSequence(const std::string& name);

/// The advice of the last solve with this "Sequence Name"; see BlockGCRODRSolMgr. It is true before
/// the first.
bool shouldRenewPreconditioner(const std::string& name);

}  // namespace bgcrodr
