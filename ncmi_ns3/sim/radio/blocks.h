// The size, quality and timing of the bearer's transport blocks.
#pragma once

#include "ns3/lte-amc.h"
#include "ns3/lte-mi-error-model.h"
#include "ns3/lte-spectrum-value-helper.h"

#include "rlc.h"

#include <cmath>

namespace ncmi
{

constexpr uint32_t EARFCN = 100; // 2120 MHz
constexpr int64_t SUBFRAME_NS = 1000000;
constexpr int64_t BLOCK_NS = 999000; // a PHY cannot start a block at the instant that the last one ends

inline int
BlockBits(int mcs, int prbs)
{
    return ns3::CreateObject<ns3::LteAmc>()->GetDlTbSizeFromMcs(mcs, prbs);
}

// The error model's mutual information per coded bit.
inline double
MutualInformation(double sinrDb, int mcs)
{
    ns3::SpectrumValue sinr(ns3::LteSpectrumValueHelper::GetSpectrumModel(EARFCN, 6));
    sinr = std::pow(10, sinrDb / 10);
    return ns3::LteMiErrorModel::Mib(sinr, {0}, mcs);
}

// `subframes` has a bit for each of a frame's ten subframes that is MBSFN.
inline int64_t
NextOpportunityNs(uint32_t subframes, int64_t fromNs)
{
    int64_t subframe = (fromNs + SUBFRAME_NS - 1) / SUBFRAME_NS;
    while (!(subframes >> subframe % 10 & 1))
    {
        ++subframe;
    }
    return subframe * SUBFRAME_NS;
}

// Replaces the time at which each of these packets is ready by the time at which it would have arrived,
// on a bearer that carried nothing else.
inline void
CarryTimes(uint32_t blockBytes, uint32_t subframes, uint32_t packetBytes, uintptr_t array, size_t count)
{
    auto* timesNs = reinterpret_cast<int64_t*>(array);
    Segmenter segmenter(blockBytes);
    int64_t nowNs = 0;
    for (size_t pushed = 0, done = 0; done < count; nowNs += SUBFRAME_NS)
    {
        nowNs = NextOpportunityNs(subframes, pushed > done ? nowNs : std::max(nowNs, timesNs[pushed]));
        for (; pushed < count && timesNs[pushed] <= nowNs && segmenter.HasRoom(); ++pushed)
        {
            segmenter.Push(Bytes(packetBytes), 0);
        }
        for (uint32_t finished = segmenter.Pop().finished; finished; --finished)
        {
            timesNs[done++] = nowNs + BLOCK_NS;
        }
    }
}

} // namespace ncmi
