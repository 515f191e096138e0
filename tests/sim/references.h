// The C++ half of references.py. The glue has been loaded before it.
#pragma once

#include <vector>

namespace references
{

inline std::vector<int> g_lost;

inline bool
OnPacket(ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet> packet, uint16_t, const ns3::Address&)
{
    uint32_t number;
    packet->CopyData(reinterpret_cast<uint8_t*>(&number), 4);
    g_lost[number] = false;
    return true;
}

inline std::vector<int>
BearerLosses(ns3::Ptr<ns3::NetDevice> base, ns3::Ptr<ns3::NetDevice> phone, uint32_t bytes, uint32_t count)
{
    g_lost.assign(count, true);
    phone->SetReceiveCallback(ns3::MakeCallback(&OnPacket));
    std::vector<uint32_t> payload(bytes / 4 + 1);
    for (; payload[0] < count; ++payload[0])
    {
        auto packet = ns3::Create<ns3::Packet>(reinterpret_cast<uint8_t*>(payload.data()), bytes);
        base->Send(packet, base->GetBroadcast(), 0x0800);
        ns3::Simulator::Stop(ns3::MilliSeconds(payload[0] % 3 == 2 ? 3 : 1)); // 6 packets in a frame
        ns3::Simulator::Run();
    }
    ns3::Simulator::Stop(ns3::MilliSeconds(20));
    ns3::Simulator::Run();
    return g_lost;
}

inline std::vector<int> g_heard;

inline bool
OnFrame(ns3::Ptr<ns3::NetDevice> device, ns3::Ptr<const ns3::Packet>, uint16_t, const ns3::Address&)
{
    ++g_heard[device->GetNode()->GetId()];
    return true;
}

// How many of the first device's broadcasts each node gets.
inline std::vector<int>
BroadcastCounts(const ns3::NetDeviceContainer& devices, uint32_t bytes, uint32_t count)
{
    g_heard.assign(devices.GetN(), 0);
    for (uint32_t i = 0; i < devices.GetN(); ++i)
    {
        devices.Get(i)->SetReceiveCallback(ns3::MakeCallback(&OnFrame));
    }
    for (uint32_t i = 0; i <= count; ++i)
    {
        ns3::Simulator::Stop(ns3::MilliSeconds(20));
        ns3::Simulator::Run();
        if (i < count)
        {
            devices.Get(0)->Send(ns3::Create<ns3::Packet>(bytes), devices.Get(0)->GetBroadcast(), 0x0800);
        }
    }
    return g_heard;
}

inline int g_mcs, g_count, g_blocks, g_errors;

inline void
OnBlock(ns3::PhyReceptionStatParameters block)
{
    if (block.m_mcs == g_mcs && block.m_rv == 0)
    {
        g_errors += !block.m_correctness;
        if (++g_blocks == g_count)
        {
            ns3::Simulator::Stop();
        }
    }
}

// A saturated downlink to one phone, without retransmissions.
inline double
UnicastErrorRate(ns3::Ptr<ns3::Node> enb, ns3::Ptr<ns3::Node> ue, int mcs, int count)
{
    g_mcs = mcs, g_count = count, g_blocks = g_errors = 0;
    auto lte = ns3::CreateObject<ns3::LteHelper>();
    lte->SetSchedulerType("ns3::RrFfMacScheduler");
    lte->SetSchedulerAttribute("HarqEnabled", ns3::BooleanValue(false));
    auto enbs = lte->InstallEnbDevice(enb);
    auto ues = lte->InstallUeDevice(ue);
    lte->AssignStreams(ues, 500);
    lte->Attach(ues, enbs.Get(0));
    lte->ActivateDataRadioBearer(ues, ns3::EpsBearer(ns3::EpsBearer::GBR_CONV_VOICE));
    ns3::Config::ConnectWithoutContext(
        "/NodeList/*/DeviceList/*/ComponentCarrierMapUe/*/LteUePhy/DlSpectrumPhy/DlPhyReception",
        ns3::MakeCallback(&OnBlock));
    ns3::Simulator::Stop(ns3::MilliSeconds(count + 500));
    ns3::Simulator::Run();
    return g_blocks == count ? double(g_errors) / count : -1;
}

// RLC's two ends, with bytes as integers.
struct Rlc
{
    void Push(const std::vector<int>& packet)
    {
        segmenter.Push(ncmi::Bytes(packet.begin(), packet.end()), 0);
    }

    std::vector<std::vector<int>> Carry(int64_t opportunity, bool lost)
    {
        std::vector<std::vector<int>> delivered;
        if (auto block = segmenter.Pop(); !lost)
        {
            reassembler.Take(block.bytes, opportunity, [&](auto& sdu) { delivered.emplace_back(sdu.begin(), sdu.end()); });
        }
        return delivered;
    }

    ncmi::Segmenter segmenter{200};
    ncmi::Reassembler reassembler;
};

} // namespace references
