// ns-3's own LTE stack and core network, between the devices and the source.
#pragma once

#include "ns3/error-model.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/lte-helper.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/pointer.h"

#include "propagation.h"

namespace ncmi
{

class Uplink
{
  public:
    // `enb` is a bare node at the base station's place: the EPC helper insists on giving it its stack.
    Uplink(ns3::Ptr<ns3::Node> source,
           ns3::Ptr<ns3::Node> enb,
           const ns3::NodeContainer& phones,
           const std::string& downlinkPath,
           const std::string& uplinkPath,
           double gainDb,
           Shadowing* shadowing)
        : m_lte(ns3::CreateObject<ns3::LteHelper>()),
          m_epc(ns3::CreateObject<ns3::PointToPointEpcHelper>())
    {
        m_lte->SetEpcHelper(m_epc);
        // No loss of the helper's own: both carriers get the same models as the bearer.
        m_lte->SetPathlossModelType(ns3::TypeId::LookupByName("ns3::MatrixPropagationLossModel"));
        m_lte->SetPathlossModelAttribute("DefaultLoss", ns3::StringValue("0"));
        m_radios = m_lte->InstallEnbDevice(enb);
        m_lte->GetDownlinkSpectrumChannel()->AddPropagationLossModel(
            ns3::CreateObject<CellLoss>(downlinkPath, gainDb, shadowing));
        m_lte->GetUplinkSpectrumChannel()->AddPropagationLossModel(
            ns3::CreateObject<CellLoss>(uplinkPath, gainDb, shadowing));
        auto ues = m_lte->InstallUeDevice(phones);
        m_epc->AssignUeIpv4Address(ues);
        m_lte->Attach(ues, m_radios.Get(0));
        m_radios.Add(ues);

        ns3::PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", ns3::StringValue("10Gb/s"));
        m_wire = wire.Install(source, m_epc->GetPgwNode());
        devices = ns3::NetDeviceContainer(ns3::NetDeviceContainer(m_wire.Get(0)), ues);
    }

    // The source gets `address`, and the gateway the next.
    void Connect(uint32_t address)
    {
        AssignAddress(m_wire.Get(0), address, 0xFFFFFFFC);
        AssignAddress(m_wire.Get(1), address + 1, 0xFFFFFFFC);
        for (uint32_t i = 1; i < devices.GetN(); ++i)
        {
            auto ipv4 = devices.Get(i)->GetNode()->GetObject<ns3::Ipv4>();
            ns3::Ipv4StaticRoutingHelper().GetStaticRouting(ipv4)->AddHostRouteTo(
                ns3::Ipv4Address(address),
                m_epc->GetUeDefaultGatewayAddress(),
                ipv4->GetInterfaceForDevice(devices.Get(i)));
        }
    }

    // Packets that reach the source are then put to this error model.
    void Erase(const std::string& model)
    {
        m_wire.Get(0)->SetAttribute("ReceiveErrorModel", ns3::PointerValue(Make<ns3::ErrorModel>(model)));
    }

    int64_t AssignStreams(int64_t stream)
    {
        return m_lte->AssignStreams(m_radios, stream);
    }

    // The source's, then the phones'.
    ns3::NetDeviceContainer devices;

  private:
    ns3::Ptr<ns3::LteHelper> m_lte;
    ns3::Ptr<ns3::PointToPointEpcHelper> m_epc;
    ns3::NetDeviceContainer m_radios;
    ns3::NetDeviceContainer m_wire;
};

} // namespace ncmi
