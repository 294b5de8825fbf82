// SPDX-License-Identifier: GPL-2.0-only
// What TdmaMac does instead when it runs TSCH.
#include "tdma-mac.h"

#include <cmath>
#include <sstream>

namespace ns3
{

bool
TdmaMac::HasTsch() const
{
    return !m_tschScheduler.empty();
}

tdma_tsch_config
TdmaMac::MakeTschConfig() const
{
    tdma_tsch_config config{};
    config.scheduler = tdma_tsch_find_scheduler(m_tschScheduler.c_str());
    config.address = TdmaAddressToInt(m_address);
    config.pan_id = m_panId;
    config.is_coordinator = m_isSink;
    config.channels = m_rfChannels;
    config.max_neighbors = m_maxNeighbors;
    config.drift_ppm = static_cast<uint16_t>(std::ceil(m_driftPpm));
    config.slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
    m_chosenSettings.clear();
    for (const auto& [setting, count] : m_settings)
    {
        if (tdma_find_setting(tdma_tsch_settings(nullptr), setting->name) ||
            tdma_find_setting(tdma_tsch_settings(config.scheduler), setting->name))
        {
            m_chosenSettings.push_back({setting->name, count});
        }
    }
    config.settings = m_chosenSettings.data();
    config.setting_count = static_cast<uint16_t>(m_chosenSettings.size());
    return config;
}

std::string
TdmaMac::GetTschError() const
{
    tdma_tsch_config config = MakeTschConfig();
    std::ostringstream error;
    if (!config.scheduler)
    {
        error << "Tsch must be tsch-minimal, orchestra or msf, and not '" << m_tschScheduler << "'";
    }
    else if (config.slot_us < tdma_tsch_least_slot_us(m_maxPayload))
    {
        error << "a SlotDuration of " << config.slot_us
              << " us is too short: TSCH with a MaxPayload of " << m_maxPayload << " bytes needs "
              << tdma_tsch_least_slot_us(m_maxPayload) << " us";
    }
    else if (m_hasCells || m_given)
    {
        error << "Tsch cannot go with Cells or with a schedule that is given from outside";
    }
    else if (TdmaIsGroup(m_address) || tdma_tsch_size(&config) == 0)
    {
        error << TdmaAddressToString(m_address) << " is a broadcast, multicast or reserved address";
    }
    return error.str();
}

Time
TdmaMac::GetBroadcastPeriod() const
{
    tdma_tsch_config config = MakeTschConfig();
    return MicroSeconds(config.scheduler ? tdma_tsch_broadcast_period_us(&config) : 0);
}

void
TdmaMac::StartTsch()
{
    StartClock();
    m_radio.SetTimingEveryFrame(true);
    m_radio.SetMeasuring(true);
    TdmaTschPlane::Listener listener;
    listener.sendingControl = [this](const Ptr<const Packet>& psdu) { m_controlTxTrace(psdu); };
    listener.changed = [this] {
        SetState(tdma_tsch_is_joined(m_tsch.Get()) ? TdmaState::READY : TdmaState::DISCOVERY);
    };
    // A node that is switched on again has forgotten the time.
    m_tsch.Start(MakeTschConfig(),
                 m_txPowerDbm,
                 m_startsJoined && (m_isSink || !m_hasStarted),
                 listener);
    if (m_nextHop)
    {
        m_tsch.SetParent(*m_nextHop);
    }
}

void
TdmaMac::OnTschFrame(const Ptr<Packet>& psdu)
{
    tdma_tsch_reception reception = m_tsch.OnFrame(psdu, DrawTimestampErrorUs());
    Mac16Address destination = TdmaAddressFromInt(reception.destination);
    if (reception.is_for_us)
    {
        m_snifferTrace(psdu);
    }
    if (!reception.is_data)
    {
        return;
    }
    TdmaFrame frame{TdmaFrame::DATA,
                    reception.sequence,
                    m_panId,
                    TdmaAddressFromInt(reception.source),
                    destination,
                    false,
                    psdu->Copy()};
    frame.payload->RemoveAtStart(TDMA_TSCH_DATA_HEADER_BYTES);
    frame.payload->RemoveAtEnd(int{TDMA_MAC_OVERHEAD_BYTES} - TDMA_TSCH_DATA_HEADER_BYTES);
    m_stockTraces[PROMISC_RX](psdu);
    if (!m_promiscuousReceive.IsNull())
    {
        m_promiscuousReceive(frame);
    }
    if (reception.is_for_us)
    {
        PassUp(frame, psdu, !reception.is_duplicate);
    }
}

} // namespace ns3
