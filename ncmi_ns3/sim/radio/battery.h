// Steers ns-3's WiFi energy model past three aborts of its own.
//
// It finds a battery flat while the PHY is changing state, and switches the PHY off there and then; the PHY goes on
// with what it was doing. So the switch is put off to an event of its own.
//
// An idle radio drains its battery until a time that is rounded, and so may use a little more than there was. So the
// battery is read just before, which makes ns-3 see that it is low.
//
// In ns-3.48 the MAC aborts if the radio goes off while it sends a broadcast. So the switch waits for the frame's end.
#pragma once

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-radio-energy-model.h"

#include "../runtime/bridge.h"
#include "../runtime/members.h"

#include <algorithm>

namespace ncmi
{

struct PhyEnergyModel
{
    friend auto MemberOf(PhyEnergyModel);
};

struct DepletionCallback
{
    friend auto MemberOf(DepletionCallback);
};

struct EmptyEvent
{
    friend auto MemberOf(EmptyEvent);
};

template struct Expose<EmptyEvent, &ns3::WifiRadioEnergyModel::m_switchToOffEvent>;
template struct Expose<PhyEnergyModel, &ns3::WifiPhy::m_wifiRadioEnergyModel>;
template struct Expose<DepletionCallback, &ns3::WifiRadioEnergyModel::m_energyDepletionCallback>;

class BatteryGuard
{
  public:
    explicit BatteryGuard(ns3::Ptr<ns3::NetDevice> device)
    {
        m_phy = ns3::PeekPointer(ns3::DynamicCast<ns3::WifiNetDevice>(device)->GetPhy());
        m_model = ns3::PeekPointer(m_phy->*MemberOf(PhyEnergyModel{}));
        if (m_model)
        {
            m_switchOff = m_model->*MemberOf(DepletionCallback{}); // ns-3's, or the script's own
            m_model->SetEnergyDepletionCallback(CallbackOf<&BatteryGuard::OnFlat>(this));
            Look();
        }
    }

  private:
    static constexpr int64_t JUST_BEFORE_NS = 10000;
    static constexpr int64_t LONGEST_WAIT_NS = 100000000;

    // Waits only a part of the time that is left, since the radio may go on to draw more.
    void Look()
    {
        int64_t leftNs = ns3::Simulator::GetDelayLeft(m_model->*MemberOf(EmptyEvent{})).GetNanoSeconds();
        if (leftNs > 0 && leftNs <= JUST_BEFORE_NS)
        {
            using State = decltype(m_model->GetCurrentState()); // whose namespace depends on the version
            m_model->GetMaximumTimeInState(State::IDLE); // reads the battery
        }
        int64_t waitNs = leftNs > JUST_BEFORE_NS ? std::min(leftNs / 4, LONGEST_WAIT_NS) : LONGEST_WAIT_NS;
        ns3::Simulator::Schedule(ns3::NanoSeconds(waitNs), CallOf<&BatteryGuard::Look>(this));
    }

    void OnFlat()
    {
        ns3::Simulator::ScheduleNow(CallOf<&BatteryGuard::SwitchOff>(this));
    }

    void SwitchOff()
    {
        if (m_phy->IsStateTx())
        {
            auto left = ns3::NanoSeconds(m_phy->GetDelayUntilIdle().GetNanoSeconds() + 1);
            ns3::Simulator::Schedule(left, CallOf<&BatteryGuard::SwitchOff>(this));
        }
        else if (!m_switchOff.IsNull())
        {
            m_switchOff();
        }
    }

    ns3::WifiPhy* m_phy;
    ns3::WifiRadioEnergyModel* m_model;
    ns3::Callback<void> m_switchOff;
};

} // namespace ncmi
