// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-timetable-access.h"

#include "tdma-algorithms.h"
#include "tdma-control-plane.h"

#include <cmath>
#include <sstream>

namespace ns3
{

tdma_config
TdmaTimetableAccess::MakeConfig(std::vector<tdma_setting_value>& values) const
{
    const TdmaMacSettings& settings = m_station.settings;
    static const uint16_t noReceiver = 0;
    tdma_config config = tdma_default_config();
    config.address = TdmaAddressToInt(m_station.address);
    if (const auto& receivers = m_station.orders.receivers)
    {
        config.receivers = receivers->empty() ? &noReceiver : receivers->data();
        config.receiver_count = static_cast<uint16_t>(receivers->size());
    }
    config.max_neighbors = settings.node.maxNeighbors;
    config.max_slots = settings.ownSlot.maxSlots;
    int16_t powerCdbm = TdmaToCentiDbm(settings.GetControlPowerDbm());
    config.link_rssi_cdbm =
        static_cast<int16_t>(TdmaToCentiDbm(m_station.GetInterferenceGainDb()) + powerCdbm);
    config.data_rssi_cdbm =
        static_cast<int16_t>(TdmaToCentiDbm(m_station.GetLinkGainDb()) + powerCdbm);
    config.local_frames = settings.ownSlot.localFrames;
    config.discovery_us = static_cast<uint32_t>(settings.ownSlot.discoveryTime.GetMicroSeconds());
    config.discovery_beacons = settings.ownSlot.discoveryBeacons;
    config.spread_percent = static_cast<uint16_t>(std::lround(settings.ownSlot.spread * 100));
    config.scheduler = TdmaAlgorithms<tdma_scheduler>::Find(settings.ownSlot.scheduler);
    config.reducer = TdmaAlgorithms<tdma_reducer>::Find(settings.ownSlot.reducer);
    config.dynamic_probabilities = settings.ownSlot.hasDynamicProbabilities;
    values = settings.Choose(config.scheduler ? config.scheduler->settings : nullptr,
                             config.reducer ? config.reducer->settings : nullptr);
    config.settings = values.data();
    config.setting_count = static_cast<uint16_t>(values.size());
    config.initial_slots = settings.ownSlot.initialSlots;
    config.preset_slot = settings.ownSlot.presetSlot;
    config.broadcast_period = settings.ownSlot.broadcastPeriod;
    config.rounds = settings.ownSlot.rounds;
    config.patience_rounds = settings.ownSlot.patience;
    config.upkeep_us = static_cast<uint32_t>(settings.ownSlot.upkeepInterval.GetMicroSeconds());
    config.upkeep_window_us =
        static_cast<uint32_t>(settings.ownSlot.upkeepWindow.GetMicroSeconds());
    config.notice_cycles = settings.ownSlot.upkeepNotice;
    config.setup_patience_s = static_cast<uint16_t>(settings.ownSlot.setUpPatience.GetSeconds());
    config.keep_reducing_permille =
        static_cast<uint16_t>(std::ceil(settings.ownSlot.keepReducing * 1000 - 1e-6));
    config.drift_ppm = settings.GetDriftBoundPpm();
    config.has_cells = settings.cells.isOn;
    config.channels = settings.GetRfChannels();
    config.favored_channels = settings.GetFavoredChannels().value_or(0);
    config.learns_clock_rate = settings.ownSlot.learnsClockRate;
    config.timestamp_error_us =
        static_cast<uint8_t>(settings.hardware.timestampError.GetMicroSeconds());
    config.rssi_error_cdb =
        static_cast<uint16_t>(std::ceil(100 * std::max({settings.hardware.rssiErrorDb,
                                                        settings.hardware.rssiNoiseDb,
                                                        settings.hardware.rssiStepDb / 2})));
    config.guard_us = static_cast<uint32_t>(settings.GetGuardTime().GetMicroSeconds());
    config.data_slot_us = static_cast<uint32_t>(GetSlotDuration().GetMicroSeconds());
    return config;
}

std::string
TdmaTimetableAccess::GetConfigurationError() const
{
    const TdmaMacSettings& settings = m_station.settings;
    constexpr uint32_t LEAST_GUARD_US = 10;
    std::vector<tdma_setting_value> values;
    tdma_config config = MakeConfig(values);
    uint32_t neededUs = TdmaDataPlane::GetLayout(settings.GetDataSettings()).length_us;
    std::ostringstream error;
    if (!config.scheduler)
    {
        error << "there is no Scheduler named '" << settings.ownSlot.scheduler << "'";
    }
    else if (!config.reducer && settings.ownSlot.reducer != "none")
    {
        error << "there is no Reducer named '" << settings.ownSlot.reducer << "'";
    }
    else if (config.data_slot_us < neededUs)
    {
        error << "a SlotDuration of " << config.data_slot_us << " us is too short: a MaxPayload of "
              << settings.data.maxPayload << " bytes" << (settings.UsesAcks() ? ", its ACK" : "")
              << " and the guard times need " << neededUs << " us";
    }
    else if (config.guard_us < std::max(LEAST_GUARD_US, tdma_drift_guard_us(&config)))
    {
        error << "a GuardTime of " << config.guard_us << " us is too short: it must be at least "
              << LEAST_GUARD_US << " us, and ClockDrift at this UpkeepInterval needs "
              << tdma_drift_guard_us(&config) << " us";
    }
    else if (tdma_check_config(&config) == TDMA_BAD_WINDOW)
    {
        error << "UpkeepWindow must be shorter than UpkeepInterval and, with a guard time of "
              << config.guard_us << " us, at least " << tdma_least_window_us(&config) << " us";
    }
    else if (settings.ownSlot.minBe > settings.ownSlot.maxBe)
    {
        error << "MinBe is larger than MaxBe";
    }
    else if (TdmaIsGroup(m_station.address))
    {
        error << TdmaAddressToString(m_station.address) << " is a broadcast or multicast address";
    }
    else if (tdma_check_config(&config) != TDMA_OK)
    {
        error << tdma_status_text(tdma_check_config(&config));
    }
    return error.str();
}

void
TdmaTimetableAccess::Park()
{
    m_station.data.Park();
}

void
TdmaTimetableAccess::Resume()
{
    m_station.data.Resume();
}

void
TdmaTimetableAccess::OnFrame(const Ptr<Packet>& psdu, double rssiDbm)
{
    if (TdmaControlFrame control(psdu); control.IsControl())
    {
        if (control.GetPanId() == m_station.panId)
        {
            m_station.traces.sniffer(psdu);
            OnControl(control, rssiDbm);
        }
        return;
    }
    constexpr uint16_t BROADCAST_PAN = 0xffff;
    std::optional<TdmaFrame> frame = TdmaFrame::Parse(psdu);
    if (frame && frame->kind == TdmaFrame::ACK)
    {
        m_station.traces.sniffer(psdu);
        m_station.data.OnAck(frame->sequence);
        return;
    }
    if (!frame || (frame->panId != m_station.panId && frame->panId != BROADCAST_PAN))
    {
        return;
    }
    OnOverheard(*frame);
    m_station.listener.overheard(*frame, psdu);
    if (frame->destination != m_station.address && !TdmaIsGroup(frame->destination))
    {
        return;
    }
    m_station.traces.sniffer(psdu);
    bool isNew = m_station.data.OnData(*frame);
    if (isNew)
    {
        OnData(*frame);
    }
    m_station.listener.received(*frame, psdu, isNew);
}

void
TdmaTimetableAccess::OnAssessed(bool isClear)
{
    m_station.data.OnAssessed(isClear);
}

void
TdmaTimetableAccess::SetTimetable(const tdma_timetable& timetable)
{
    if (m_station.GetState() == TdmaState::FAILED || !m_station.isPowered)
    {
        return;
    }
    m_timetable = timetable.access == TDMA_ACCESS_DATA ? timetable : tdma_timetable{};
    m_station.radio.SetTimingEveryFrame(timetable.access == TDMA_ACCESS_DATA);
    Follow(timetable);
}

void
TdmaTimetableAccess::Follow(const tdma_timetable& /* timetable */)
{
    m_station.data.Follow(m_timetable, GetNeighbors());
}

Time
TdmaTimetableAccess::GetSlotDuration() const
{
    const TdmaMacSettings& settings = m_station.settings;
    return MicroSeconds(settings.data.slotDuration.IsZero()
                            ? TdmaDataPlane::GetLayout(settings.GetDataSettings()).length_us
                            : settings.data.slotDuration.GetMicroSeconds());
}

tdma_timetable
TdmaTimetableAccess::GetTimetable() const
{
    return m_timetable;
}

double
TdmaTimetableAccess::GetSendingRate() const
{
    if (!m_station.isPowered || m_timetable.frame == 0 || m_timetable.slot == 0)
    {
        return 0;
    }
    double cycleS =
        (m_timetable.data_slots + m_timetable.broadcast_slots) * GetSlotDuration().GetSeconds();
    return (1 - GetUpkeepShare()) * m_timetable.data_slots / m_timetable.frame / cycleS;
}

} // namespace ns3
