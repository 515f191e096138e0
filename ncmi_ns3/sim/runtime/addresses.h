// Foresees the collision on which Ipv4AddressHelper aborts.
#pragma once

#include "ns3/ipv4-address-helper.h"

#include "members.h"
#include "objects.h"

namespace ncmi
{

struct HelperNetwork
{
    friend auto MemberOf(HelperNetwork);
};

struct HelperShift
{
    friend auto MemberOf(HelperShift);
};

struct HelperHost
{
    friend auto MemberOf(HelperHost);
};

template struct Expose<HelperNetwork, &ns3::Ipv4AddressHelper::m_network>;
template struct Expose<HelperShift, &ns3::Ipv4AddressHelper::m_shift>;
template struct Expose<HelperHost, &ns3::Ipv4AddressHelper::m_address>;

// The first address that the helper would give these devices and that is given out already, or 0.
inline uint32_t
FirstCollision(const ns3::Ipv4AddressHelper& helper, const ns3::NetDeviceContainer& devices)
{
    uint32_t shift = helper.*MemberOf(HelperShift{});
    for (uint32_t i = 0; shift < 32 && i < devices.GetN(); ++i)
    {
        uint32_t address = helper.*MemberOf(HelperNetwork{}) << shift | (helper.*MemberOf(HelperHost{}) + i);
        if (address && IsAddressAllocated(address))
        {
            return address;
        }
    }
    return 0;
}

} // namespace ncmi
