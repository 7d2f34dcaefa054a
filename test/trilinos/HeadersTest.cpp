// Our headers and Trilinos's compile in one file, in either order. Nothing runs.
#include "bgcrodr/Config.hpp"

#ifdef THEIRS_FIRST
#include "trilinos/StockHeaders.hpp"
#endif

#include "bgcrodr/Host.hpp"
#include "bgcrodr/Tpetra.hpp"
#if BGCRODR_HAS_EPETRA
#include "bgcrodr/Epetra.hpp"
#endif
#if BGCRODR_HAS_STRATIMIKOS
#include "bgcrodr/Stratimikos.hpp"
#endif

#include "trilinos/StockHeaders.hpp"
