// Block GCRODR for HostMultiVector and HostOperator.
#pragma once

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/HostTraits.hpp"
