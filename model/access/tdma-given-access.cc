// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-given-access.h"

#include "ns3/log.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaGivenAccess");

TdmaGivenAccess::TdmaGivenAccess(TdmaStation& station,
                                 const tdma_timetable& timetable,
                                 std::vector<tdma_neighbor> neighbors)
    : TdmaTimetableAccess(station),
      m_neighbors(std::move(neighbors))
{
    m_timetable = timetable;
    m_timetable.access = TDMA_ACCESS_DATA;
}

std::string
TdmaGivenAccess::GetName() const
{
    return "fixed";
}

TdmaAccessTraits
TdmaGivenAccess::GetTraits() const
{
    TdmaAccessTraits traits;
    traits.ownsSlots = traits.isGiven = true;
    return traits;
}

std::string
TdmaGivenAccess::GetConfigurationError() const
{
    if (!m_station.settings.tsch.scheduler.empty())
    {
        return "Tsch cannot go with Cells or with a schedule that is given from outside";
    }
    if (m_station.settings.cells.isOn)
    {
        return "Cells cannot go with a schedule that is given from outside";
    }
    if (m_station.settings.hardware.driftPpm > 0)
    {
        return "nothing corrects ClockDrift under a schedule that is given from outside";
    }
    return TdmaTimetableAccess::GetConfigurationError();
}

void
TdmaGivenAccess::Prepare()
{
    m_timetable.channels = m_station.settings.GetRfChannels();
    m_timetable.start_us = m_station.clock.GetNetworkUs();
    m_timetable.slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
}

void
TdmaGivenAccess::Start(bool /* isReboot */)
{
    NS_LOG_INFO(m_station.address << " is given slot " << m_timetable.slot << " of "
                                  << m_timetable.frame);
    m_station.traces.slot(m_timetable.slot);
    if (m_timetable.slot == 0)
    {
        m_station.listener.failed();
        return;
    }
    m_station.SetState(TdmaState::READY);
    SetTimetable(m_timetable);
}

void
TdmaGivenAccess::Stop()
{
    // Its only timers are the data plane's, which end with the queue.
}

std::vector<tdma_neighbor>
TdmaGivenAccess::GetNeighbors() const
{
    return m_station.isPowered ? m_neighbors : std::vector<tdma_neighbor>();
}

} // namespace ns3
