// OLSR runs on every interface that it is not told to leave alone.
// Not precompiled, since it needs the olsr module.
#pragma once

#include "ns3/ipv4-routing-helper.h"
#include "ns3/olsr-routing-protocol.h"

#include "routing.h"

namespace ncmi
{

inline void
ExcludeFromOlsr(RoutingScreen* screen)
{
    screen->exclude = [](ns3::Ptr<ns3::Ipv4RoutingProtocol> protocol, uint32_t interface) {
        auto olsr = ns3::Ipv4RoutingHelper::GetRouting<ns3::olsr::RoutingProtocol>(protocol);
        auto excluded = olsr->GetInterfaceExclusions();
        excluded.insert(interface);
        olsr->SetInterfaceExclusions(excluded);
    };
}

} // namespace ncmi
