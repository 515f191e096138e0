// What WiFi's channel and error model say of each link. See wifi_links.py.
#pragma once

#include "ns3/table-based-error-rate-model.h"

#include "wifi.h"

#include <cmath>
#include <map>
#include <vector>

namespace ncmi
{

class LinkProbe
{
  public:
    explicit LinkProbe(uint32_t ipBytes)
        : m_bits(8 * (ipBytes + 36)),
          m_errors(ns3::CreateObject<ns3::TableBasedErrorRateModel>())
    {
    }

    void Add(ns3::Ptr<ns3::NetDevice> device)
    {
        auto wifi = ns3::DynamicCast<ns3::WifiNetDevice>(device);
        auto phy = wifi->GetPhy();
        ns3::WifiMacHeader header(ns3::WIFI_MAC_DATA);
        header.SetAddr1(ns3::Mac48Address::GetBroadcast());
        Station station{phy, wifi->GetRemoteStationManager()->GetDataTxVector(header, phy->GetChannelWidth())};
        // A PHY does not tell its noise figure, so it is taken to have the default.
        ns3::TypeId::AttributeInformation figure;
        phy->GetInstanceTypeId().LookupAttributeByName("RxNoiseFigure", &figure);
        double figureDb = std::stod(figure.initialValue->SerializeToString(figure.checker));
        station.noiseDbm = 10 * std::log10(1.3803e-23 * 290 * 1e9 * phy->GetChannelWidth()) + figureDb;
        station.faintestDbm = phy->GetRxSensitivity();
        ns3::PointerValue detection, loss;
        phy->GetAttribute("PreambleDetectionModel", detection);
        if (ns3::DoubleValue rssi, snr; detection.GetObject() &&
                                        detection.GetObject()->GetAttributeFailSafe("MinimumRssi", rssi) &&
                                        detection.GetObject()->GetAttributeFailSafe("Threshold", snr))
        {
            station.faintestDbm = std::max({station.faintestDbm, rssi.Get(), station.noiseDbm + snr.Get()});
        }
        phy->GetChannel()->GetAttributeFailSafe("PropagationLossModel", loss);
        station.loss = loss.Get<ns3::PropagationLossModel>();
        m_stations.push_back(station);
    }

    // Fills three square matrices with a row for each sender: the share of frames that would arrive, the same
    // with the noise raised by this factor, and their mean SNR. Says whether anything has changed.
    bool Measure(uintptr_t matrices, double noiseRise)
    {
        size_t count = m_stations.size();
        double *delivery = reinterpret_cast<double*>(matrices), *noisier = delivery + count * count;
        double* snr = noisier + count * count;
        bool changed = false;
        m_lastDbm.resize(count * count, NAN);
        for (size_t link = 0; link < count * count; ++link)
        {
            const Station &from = m_stations[link / count], &to = m_stations[link % count];
            if (&from == &to || from.phy->GetChannel() != to.phy->GetChannel() ||
                from.phy->GetFrequency() != to.phy->GetFrequency())
            {
                continue;
            }
            double dbm = PowerDbm(from, to);
            if (dbm == m_lastDbm[link])
            {
                continue;
            }
            // A channel that draws anew for each frame is averaged.
            int samples = PowerDbm(from, to) == dbm ? 1 : 24;
            m_lastDbm[link] = dbm;
            delivery[link] = noisier[link] = snr[link] = 0;
            for (int sample = 0; sample < samples; ++sample, dbm = PowerDbm(from, to))
            {
                double ratio = std::pow(10, (dbm - to.noiseDbm) / 10);
                snr[link] += ratio / samples;
                if (dbm >= to.faintestDbm)
                {
                    delivery[link] += Success(from, ratio) / samples;
                    noisier[link] += Success(from, ratio / noiseRise) / samples;
                }
            }
            changed = true;
        }
        return changed;
    }

  private:
    struct Station
    {
        ns3::Ptr<ns3::WifiPhy> phy;
        ns3::WifiTxVector vector;
        ns3::Ptr<ns3::PropagationLossModel> loss;
        double noiseDbm = 0;
        double faintestDbm = 0;
    };

    double Success(const Station& from, double snr) const
    {
        return m_errors->GetChunkSuccessRate(from.vector.GetMode(), from.vector, snr, m_bits);
    }

    static double PowerDbm(const Station& from, const Station& to)
    {
        double dbm = from.phy->GetTxPowerStart() + from.phy->GetTxGain() + to.phy->GetRxGain();
        return from.loss ? from.loss->CalcRxPower(dbm, MobilityOf(from), MobilityOf(to)) : dbm;
    }

    static ns3::Ptr<ns3::MobilityModel> MobilityOf(const Station& station)
    {
        return station.phy->GetDevice()->GetNode()->GetObject<ns3::MobilityModel>();
    }

    uint64_t m_bits;
    ns3::Ptr<ns3::ErrorRateModel> m_errors;
    std::vector<Station> m_stations;
    std::vector<double> m_lastDbm;
};

// Loses frames at one receiver, each sender's with a probability of its own.
class SenderErasures : public ns3::ErrorModel
{
  public:
    static ns3::Ptr<SenderErasures> Install(ns3::Ptr<ns3::NetDevice> device, int64_t stream)
    {
        auto model = ns3::CreateObject<SenderErasures>();
        model->m_random->SetStream(stream);
        ns3::DynamicCast<ns3::WifiNetDevice>(device)->GetPhy()->SetPostReceptionErrorModel(model);
        return model;
    }

    void Set(uint32_t sourceAddress, double probability)
    {
        m_probabilities[sourceAddress] = probability;
    }

  private:
    // Whether the MAC's header is still on differs between versions, so go by LLC's.
    bool DoCorrupt(ns3::Ptr<ns3::Packet> packet) override
    {
        static const std::string LLC("\xaa\xaa\x03\0\0\0\x08\0", 8);
        std::string head(72, 0);
        packet->CopyData(reinterpret_cast<uint8_t*>(head.data()), head.size());
        size_t source = head.find(LLC);
        if (source > head.size() - LLC.size() - 16)
        {
            return false;
        }
        auto address = ns3::Ipv4Address::Deserialize(reinterpret_cast<uint8_t*>(&head[source + LLC.size() + 12]));
        return m_random->GetValue() < m_probabilities[address.Get()];
    }

    void DoReset() override
    {
    }

    ns3::Ptr<ns3::UniformRandomVariable> m_random = ns3::CreateObject<ns3::UniformRandomVariable>();
    std::map<uint32_t, double> m_probabilities;
};

} // namespace ncmi
