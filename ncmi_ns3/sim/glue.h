// The C++ that every simulation needs, so that cppyy parses it in one go.
#pragma once

// Arithmetic is as written, here and in the headers loaded later, so it is the same with and without the cache.
#pragma STDC FP_CONTRACT OFF

// A run spends its time in ns-3's libraries and in Python. Optimising this would take longer than it saves.
#pragma clang optimize off

#include "ns3/application-container.h"
#include "ns3/command-line.h"

#include "apps/endpoint.h"
#include "apps/flows.h"
#include "radio/bearer.h"
#include "radio/unicast/uplink.h"
#include "runtime/attributes.h"

#pragma clang optimize on
