// For programs that include the specializations of HostAccess by this name.
#pragma once

#include "bgcrodr/access/KnownTypes.hpp"
