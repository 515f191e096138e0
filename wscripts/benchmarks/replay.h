// The baseline of overhead.py: sends recorded datagrams with no Python. The glue has been loaded before it.
#pragma once

#include <vector>

class Replay
{
  public:
    explicit Replay(uint16_t port)
        : m_port(port)
    {
    }

    void Add(int64_t timeNs, uint32_t node, uint32_t link, uint32_t bytes)
    {
        m_sends.push_back({timeNs, node, link, bytes});
    }

    // The base station first, then the devices.
    void Listen(ns3::Ptr<ns3::Node> node)
    {
        auto socket = ns3::Socket::CreateSocket(node, ns3::TypeId::LookupByName("ns3::UdpSocketFactory"));
        socket->SetAllowBroadcast(true);
        socket->Bind(ns3::InetSocketAddress(ns3::Ipv4Address::GetAny(), m_port));
        socket->SetRecvCallback(ns3::MakeCallback(&Replay::OnReadable, this));
        m_sockets.push_back(socket);
    }

    // Takes each link's destination, and returns how many datagrams were received.
    uint64_t Run(const std::vector<uint32_t>& addresses)
    {
        m_addresses = addresses;
        m_received = 0;
        for (const Send& send : m_sends)
        {
            ns3::Simulator::Schedule(ns3::NanoSeconds(send.timeNs), &Replay::OnTime, this, send);
        }
        ns3::Simulator::Stop(ns3::NanoSeconds(m_sends.back().timeNs) + ns3::MilliSeconds(20));
        ns3::Simulator::Run();
        m_sockets.clear();
        return m_received;
    }

  private:
    struct Send
    {
        int64_t timeNs;
        uint32_t node;
        uint32_t link;
        uint32_t bytes;
    };

    void OnTime(Send send)
    {
        static uint8_t payload[2300];
        ns3::InetSocketAddress to(ns3::Ipv4Address(m_addresses[send.link]), m_port);
        m_sockets[send.node]->SendTo(ns3::Create<ns3::Packet>(payload, send.bytes), 0, to);
    }

    void OnReadable(ns3::Ptr<ns3::Socket> socket)
    {
        while (socket->Recv())
        {
            ++m_received;
        }
    }

    uint16_t m_port;
    std::vector<Send> m_sends;
    std::vector<ns3::Ptr<ns3::Socket>> m_sockets;
    std::vector<uint32_t> m_addresses;
    uint64_t m_received = 0;
};
