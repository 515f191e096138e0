// All the plugin's C++, so that cppyy parses it in one go.
#pragma once

// A run spends its time in ns-3's libraries and in Python. Optimising this would take longer than it saves.
#pragma clang optimize off

#include "ns3/application-container.h"
#include "ns3/command-line.h"

#include "apps/endpoint.h"
#include "apps/flows.h"
#include "radio/bearer.h"
#include "radio/uplink.h"
#include "runtime/attributes.h"

#pragma clang optimize on
