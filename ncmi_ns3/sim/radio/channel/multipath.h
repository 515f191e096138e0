// Rayleigh fading over a tapped delay line, with maximum-ratio combining of independent antennas.
#pragma once

#include "draws.h"
#include "phasor.h"
#include "reception.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace ncmi
{

// A gain is a function of the seed, the link and the subframe alone, so it does not depend on who asks or how often.
class Multipath : public BlockGains
{
  public:
    // `token` answers with the seed. A `dopplerHz` of 0 draws each subframe anew. Without taps, nothing fades.
    Multipath(int64_t token, uint32_t prbs, double prbHz, uint32_t antennas, double dopplerHz)
        : m_seed(token),
          m_prbs(prbs),
          m_prbHz(prbHz),
          m_antennas(antennas),
          m_dopplerHz(dopplerHz)
    {
    }

    // The taps' powers must add up to 1.
    void AddTap(double delayS, double power)
    {
        for (uint32_t prb = 0; prb < m_prbs; ++prb)
        {
            m_responses.push_back(Polar(std::sqrt(power), -TURN * m_prbHz * prb * delayS));
        }
        ++m_taps;
    }

    uint32_t Antennas() const
    {
        return m_antennas;
    }

    // A twentieth of the Doppler period, over which the channel keeps a correlation of 0.97 or more.
    int64_t SteadySubframes() const
    {
        return m_dopplerHz ? int64_t(std::clamp(1000 / m_dopplerHz / 20, 1.0, 1000.0)) : 1;
    }

    void Apply(uint32_t phone, ns3::SpectrumValue& power) override
    {
        ApplyIn(phone, NowNs() / 1000000, power);
    }

    void ApplyIn(uint32_t phone, int64_t subframe, ns3::SpectrumValue& power)
    {
        Fade(phone, m_antennas, subframe, power);
    }

    // The combiner is matched to the wanted signal, so it gets another cell's as one antenna would.
    void ApplyToInterferer(uint32_t phone, uint32_t cell, int64_t subframe, ns3::SpectrumValue& power)
    {
        Fade(uint64_t(cell + 1) << 32 | phone, 1, subframe, power);
    }

  private:
    static constexpr double TURN = 2 * M_PI;
    static constexpr uint32_t RAYS = 20; // for each tap, as many as ns-3's Jakes model has
    static constexpr uint32_t MOST_PRBS = 273;

    // std::complex would add to every start's compile time.
    struct Complex
    {
        double re, im;
    };

    static Complex Polar(double size, double angle)
    {
        return {size * std::cos(angle), size * std::sin(angle)};
    }

    void Fade(uint64_t link, uint32_t antennas, int64_t subframe, ns3::SpectrumValue& power)
    {
        if (!m_taps)
        {
            power *= antennas;
            return;
        }
        std::vector<double>& rays = m_rays[link];
        std::vector<Complex> taps(m_taps);
        double gains[MOST_PRBS];
        std::fill_n(gains, m_prbs, 0);
        for (uint32_t antenna = 0; antenna < antennas; ++antenna)
        {
            uint64_t key = Mix(Mix(m_seed.Get(), link), antenna);
            for (uint32_t tap = 0; tap < m_taps; ++tap)
            {
                taps[tap] = m_dopplerHz ? Correlated(Mix(key, tap), antenna * m_taps + tap, subframe, rays)
                                        : Independent(Mix(key, tap), subframe);
            }
            for (uint32_t prb = 0; prb < m_prbs; ++prb)
            {
                Complex sum{0, 0};
                for (uint32_t tap = 0; tap < m_taps; ++tap)
                {
                    const Complex &h = taps[tap], &response = m_responses[tap * m_prbs + prb];
                    sum.re += h.re * response.re - h.im * response.im;
                    sum.im += h.re * response.im + h.im * response.re;
                }
                gains[prb] += sum.re * sum.re + sum.im * sum.im;
            }
        }
        // A phone that has yet to learn the cell's bandwidth listens to the middle six blocks.
        uint32_t heard = std::min(power.GetValuesN(), m_prbs);
        double* values = &power[0];
        for (uint32_t prb = 0; prb < heard; ++prb)
        {
            values[prb] *= gains[(m_prbs - heard) / 2 + prb];
        }
    }

    static Complex Independent(uint64_t key, int64_t subframe)
    {
        return Polar(std::sqrt(-std::log(Uniform(key, 2 * subframe))), TURN * Uniform(key, 2 * subframe + 1));
    }

    // Clarke's model: rays of random phase, one from each sector of the half circle.
    Complex Correlated(uint64_t key, size_t index, int64_t subframe, std::vector<double>& rays) const
    {
        for (uint32_t ray = 0; rays.size() < 2 * RAYS * (index + 1); ++ray)
        {
            rays.push_back(m_dopplerHz / 1000 * std::cos(M_PI * (ray + Uniform(key, 2 * ray)) / RAYS));
            rays.push_back(Uniform(key, 2 * ray + 1));
        }
        // With the angles in a loop of their own, the processor works on several rays at once.
        float angles[RAYS]; // within one turn, single precision is enough
        const double* ray = rays.data() + 2 * RAYS * index;
        for (uint32_t i = 0; i < RAYS; ++i, ray += 2)
        {
            double turns = ray[0] * subframe + ray[1];
            angles[i] = TURN * (turns - int64_t(turns));
        }
        Complex sum{0, 0};
        for (float angle : angles)
        {
            Phasor phasor = PhasorAt(angle);
            sum.re += phasor.re;
            sum.im += phasor.im;
        }
        return {sum.re / std::sqrt(RAYS), sum.im / std::sqrt(RAYS)};
    }

    LateSeed m_seed;
    uint32_t m_prbs;
    double m_prbHz;
    uint32_t m_antennas;
    double m_dopplerHz;
    uint32_t m_taps = 0;
    std::vector<Complex> m_responses; // by tap, then resource block
    // For each link, by antenna, tap and ray: the turns in a subframe, and at time 0.
    std::map<uint64_t, std::vector<double>> m_rays;
};

} // namespace ncmi
