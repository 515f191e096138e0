// ns-3's objects, attributes and addresses, in forms that are quick to call from Python.
#pragma once

#include "ns3/application.h"
#include "ns3/config.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-generator.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4.h"
#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/object-factory.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include "bridge.h"

#include <sstream>
#include <vector>

namespace ncmi
{

constexpr uint8_t UDP = 17;

// `description` is a type's name, then a line with a name and a line with a value for each attribute.
inline ns3::ObjectFactory
FactoryOf(const std::string& description)
{
    std::istringstream lines(description);
    std::string name, value;
    std::getline(lines, name);
    ns3::ObjectFactory factory(name);
    while (std::getline(lines, name) && std::getline(lines, value))
    {
        factory.Set(name, ns3::StringValue(value));
    }
    return factory;
}

template <typename T>
ns3::Ptr<T>
Make(const std::string& description)
{
    return FactoryOf(description).Create<T>();
}

inline ns3::Ptr<ns3::Node>
PlaceNode(const std::string& mobility, double x, double y, double z)
{
    auto node = ns3::CreateObject<ns3::Node>();
    auto model = Make<ns3::MobilityModel>(mobility);
    node->AggregateObject(model);
    model->SetPosition({x, y, z});
    return node;
}

// x, y and z, or nothing if the node has no mobility model.
inline std::vector<double>
PositionOf(ns3::Ptr<ns3::Node> node)
{
    auto model = node->GetObject<ns3::MobilityModel>();
    if (!model)
    {
        return {};
    }
    auto position = model->GetPosition();
    return {position.x, position.y, position.z};
}

inline bool
IsMoving(ns3::Ptr<ns3::Node> node)
{
    return node->GetObject<ns3::MobilityModel>()->GetVelocity().GetLength() > 0;
}

inline bool
HasInternetStack(ns3::Ptr<ns3::Node> node)
{
    return bool(node->GetObject<ns3::Ipv4>());
}

inline void
InstallInternetStack(const ns3::NodeContainer& nodes, int64_t stream)
{
    ns3::InternetStackHelper internet;
    internet.Install(nodes);
    internet.AssignStreams(nodes, stream);
}

// Unlike Ipv4AddressHelper, this puts no queue disc in front of the device's own queue.
inline void
AssignAddress(ns3::Ptr<ns3::NetDevice> device, uint32_t address, uint32_t mask)
{
    auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
    uint32_t interface = ipv4->AddInterface(device);
    ipv4->AddAddress(interface, {ns3::Ipv4Address(address), ns3::Ipv4Mask(mask)});
    ipv4->SetUp(interface);
}

// The device's own address, or its subnet's broadcast address; 0 if it has none.
inline uint32_t
AddressOf(ns3::Ptr<ns3::NetDevice> device, bool broadcast)
{
    auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
    int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    if (interface < 0 || !ipv4->GetNAddresses(interface))
    {
        return 0;
    }
    auto address = ipv4->GetAddress(interface, 0);
    return (broadcast ? address.GetBroadcast() : address.GetLocal()).Get();
}

// Out of this device, which has an address, whatever the node's routing says.
inline ns3::Ptr<ns3::Ipv4Route>
DirectRoute(ns3::Ptr<ns3::NetDevice> device, uint32_t to)
{
    auto route = ns3::Create<ns3::Ipv4Route>();
    route->SetSource(ns3::Ipv4Address(AddressOf(device, false)));
    route->SetDestination(ns3::Ipv4Address(to));
    route->SetGateway(ns3::Ipv4Address::GetAny());
    route->SetOutputDevice(device);
    return route;
}

inline std::string
NamesOf(ns3::Ptr<ns3::Ipv4RoutingProtocol> protocol)
{
    auto* list = dynamic_cast<ns3::Ipv4ListRouting*>(ns3::PeekPointer(protocol));
    std::string names = protocol && !list ? protocol->GetInstanceTypeId().GetName() : "";
    int16_t priority;
    for (uint32_t i = 0; list && i < list->GetNRoutingProtocols(); ++i)
    {
        names += " " + NamesOf(list->GetRoutingProtocol(i, priority));
    }
    return names;
}

// The types of the routing protocols on the device's node, with spaces between.
inline std::string
RoutingOf(ns3::Ptr<ns3::NetDevice> device)
{
    auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
    return ipv4 ? NamesOf(ipv4->GetRoutingProtocol()) : "";
}

// False for a node that Simulator::Destroy has disposed of.
inline bool
IsLive(ns3::Ptr<ns3::Node> node)
{
    return node && node->GetId() < ns3::NodeList::GetNNodes() && ns3::NodeList::GetNode(node->GetId()) == node;
}

// Whether an Ipv4AddressHelper has given it out, and so would abort on giving it again.
inline bool
IsAddressAllocated(uint32_t address)
{
    // ns-3.37 answers the wrong way round, so compare with an address that is never given out.
    return ns3::Ipv4AddressGenerator::IsAddressAllocated(ns3::Ipv4Address(address)) !=
           ns3::Ipv4AddressGenerator::IsAddressAllocated(ns3::Ipv4Address(0xFFFFFFFE));
}

inline bool
IsAddressTaken(uint32_t address)
{
    for (uint32_t node = 0; node < ns3::NodeList::GetNNodes(); ++node)
    {
        auto ipv4 = ns3::NodeList::GetNode(node)->GetObject<ns3::Ipv4>();
        if (ipv4 && ipv4->GetInterfaceForAddress(ns3::Ipv4Address(address)) >= 0)
        {
            return true;
        }
    }
    return false;
}

inline void
SetInterfaceDown(ns3::Ptr<ns3::NetDevice> device)
{
    auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
    ipv4->SetDown(ipv4->GetInterfaceForDevice(device));
}

// The node takes over an application that Python has made.
inline ns3::Ptr<ns3::Application>
Adopt(ns3::Ptr<ns3::Node> node, ns3::Application* application)
{
    return node->GetApplication(node->AddApplication(ns3::CompleteConstruct(application)));
}

inline void
InstallSender(ns3::Ptr<ns3::Node> node, const std::string& description, uint32_t address, uint16_t port)
{
    auto application = Make<ns3::Application>(description);
    application->SetAttribute("Remote", ns3::AddressValue(ns3::InetSocketAddress(ns3::Ipv4Address(address), port)));
    node->AddApplication(application);
}

} // namespace ncmi
