// All the glue, so that cppyy parses it in one go.
#pragma once

// A run spends its time in ns-3's libraries and in Python. Optimising this would take longer than it saves.
#pragma clang optimize off

#include "ns3/application-container.h"
#include "ns3/command-line.h"

#include "bearer.h"
#include "endpoint.h"
#include "flows.h"
#include "meter.h"
#include "uplink.h"

#pragma clang optimize on
