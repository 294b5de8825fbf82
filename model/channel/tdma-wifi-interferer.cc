// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-wifi-interferer.h"

#include "ns3/double.h"
#include "ns3/node.h"
#include "ns3/tdma-compat.h"
#include "ns3/uinteger.h"
#include "ns3/waveform-generator.h"

#include <array>
#include <cmath>

namespace ns3
{

namespace
{

double
GetCentreMhz(uint8_t wifiChannel)
{
    return 2407 + 5 * wifiChannel;
}

/// The transmit mask of IEEE 802.11's OFDM in a 20 MHz channel, as a share of the density at the
/// centre.
double
GetMask(double offsetMhz)
{
    // Offsets in MHz, and the level there in dB.
    constexpr std::array<std::pair<double, double>, 5> CORNERS{
        {{0, 0}, {9, 0}, {11, -20}, {20, -28}, {30, -40}}};
    for (size_t i = 1; i < CORNERS.size(); i++)
    {
        auto [from, fromDb] = CORNERS[i - 1];
        auto [to, toDb] = CORNERS[i];
        if (offsetMhz <= to)
        {
            return std::pow(10, (fromDb + (toDb - fromDb) * (offsetMhz - from) / (to - from)) / 10);
        }
    }
    return 0;
}

/// In the bands of LR-WPAN's spectrum model, so that no channel has to convert it.
Ptr<SpectrumValue>
MakeSpectrum(uint8_t wifiChannel, double powerDbm)
{
    constexpr int STEPS_A_MHZ = 20;
    constexpr int MASK_MHZ = 30;
    double centreMhz = GetCentreMhz(wifiChannel);
    double all = 0;
    for (int step = 0; step < MASK_MHZ * STEPS_A_MHZ; step++)
    {
        all += 2 * GetMask((step + 0.5) / STEPS_A_MHZ) / STEPS_A_MHZ;
    }
    auto psd = Create<SpectrumValue>(tdma::GetSpectrumModel());
    auto value = psd->ValuesBegin();
    for (auto band = psd->ConstBandsBegin(); band != psd->ConstBandsEnd(); ++band, ++value)
    {
        for (int step = 0; step < STEPS_A_MHZ; step++)
        {
            double mhz = (band->fl + (band->fh - band->fl) * (step + 0.5) / STEPS_A_MHZ) / 1e6;
            *value += GetMask(std::abs(mhz - centreMhz)) / STEPS_A_MHZ;
        }
        *value *= std::pow(10, powerDbm / 10 - 3) / all / 1e6;
    }
    return psd;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TdmaWifiInterferer);

TypeId
TdmaWifiInterferer::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaWifiInterferer")
            .SetParent<Application>()
            .SetGroupName("LrWpanTdma")
            .AddAttribute("WifiChannel",
                          "The Wi-Fi channel, in the 2.4 GHz band.",
                          UintegerValue(1),
                          MakeUintegerAccessor(&TdmaWifiInterferer::m_wifiChannel),
                          MakeUintegerChecker<uint8_t>(1, LAST_WIFI_CHANNEL))
            .AddAttribute("Load",
                          "The share of the time that it is on the air.",
                          DoubleValue(USUAL_LOAD),
                          MakeDoubleAccessor(&TdmaWifiInterferer::m_load),
                          MakeDoubleChecker<double>(0, 1))
            .AddAttribute("TxPower",
                          "The power of a burst (dBm).",
                          DoubleValue(20),
                          MakeDoubleAccessor(&TdmaWifiInterferer::m_powerDbm),
                          MakeDoubleChecker<double>(-60, 60))
            .AddAttribute("Burst",
                          "The length of a burst. The gaps between bursts are exponential.",
                          TimeValue(MicroSeconds(1500)),
                          MakeTimeAccessor(&TdmaWifiInterferer::m_burst),
                          MakeTimeChecker(MicroSeconds(10), Seconds(10)));
    return tid;
}

Ptr<TdmaWifiInterferer>
TdmaWifiInterferer::Install(const Ptr<Node>& node,
                            const Ptr<SpectrumChannel>& channel,
                            uint8_t wifiChannel,
                            double load)
{
    auto interferer = CreateObject<TdmaWifiInterferer>();
    interferer->SetAttribute("WifiChannel", UintegerValue(wifiChannel));
    interferer->SetAttribute("Load", DoubleValue(load));
    interferer->m_channel = channel;
    node->AddApplication(interferer);
    return interferer;
}

bool
TdmaWifiInterferer::Reaches(uint8_t wifiChannel, uint8_t channel)
{
    return GetMask(std::abs(2405 + 5 * (channel - 11) - GetCentreMhz(wifiChannel))) > 0;
}

void
TdmaWifiInterferer::SetStream(int64_t stream)
{
    m_random->SetStream(stream);
}

void
TdmaWifiInterferer::StartApplication()
{
    auto mobility = GetNode()->GetObject<MobilityModel>();
    NS_ABORT_MSG_UNLESS(mobility, "TdmaWifiInterferer: its node has no mobility model");
    m_signal = Create<SpectrumSignalParameters>();
    m_signal->duration = m_burst;
    m_signal->psd = MakeSpectrum(m_wifiChannel, m_powerDbm);
    // A channel asks the PHY of a signal where it is. This one is never started.
    m_signal->txPhy = CreateObject<WaveformGenerator>();
    m_signal->txPhy->SetMobility(mobility);
    Plan(Time());
}

void
TdmaWifiInterferer::StopApplication()
{
    m_event.Cancel();
}

void
TdmaWifiInterferer::DoDispose()
{
    m_event.Cancel();
    m_channel = nullptr;
    m_signal = nullptr;
    Application::DoDispose();
}

void
TdmaWifiInterferer::Plan(const Time& wait)
{
    constexpr double NEVER_NS = 1e18;
    double gapNs = -std::log(1 - m_random->GetValue()) *
                   static_cast<double>(m_burst.GetNanoSeconds()) * (1 - m_load) / m_load;
    if (gapNs < NEVER_NS)
    {
        m_event = Simulator::Schedule(wait + NanoSeconds(static_cast<int64_t>(gapNs)),
                                      &TdmaWifiInterferer::Send,
                                      this);
    }
}

void
TdmaWifiInterferer::Send()
{
    m_channel->StartTx(m_signal);
    Plan(m_burst);
}

} // namespace ns3
