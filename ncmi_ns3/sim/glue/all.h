// All the glue, so that cppyy parses it in one go.
#pragma once

#include "ns3/application-container.h"
#include "ns3/command-line.h"

#include "bearer.h"
#include "endpoint.h"
#include "flows.h"
#include "meter.h"
#include "uplink.h"
