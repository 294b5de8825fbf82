// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-mac-settings.h"

#include "tdma/collector.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <sstream>

namespace ns3
{

std::vector<tdma_setting_value>
TdmaMacSettings::Choose(const tdma_setting* some, const tdma_setting* more) const
{
    std::vector<tdma_setting_value> values;
    for (const auto& [setting, count] : algorithms)
    {
        if (tdma_find_setting(some, setting->name) == setting ||
            tdma_find_setting(more, setting->name) == setting)
        {
            values.push_back({setting->name, count});
        }
    }
    return values;
}

bool
TdmaMacSettings::UsesAcks() const
{
    if (data.useAcks != true || data.isUseAcksGiven || !node.isDropIn || data.slotDuration.IsZero())
    {
        return data.useAcks == true;
    }
    TdmaDataPlane::Settings withAcks{0, data.maxPayload, true, 0, GetGuardTime(), 0};
    return data.slotDuration >= MicroSeconds(TdmaDataPlane::GetLayout(withAcks).length_us);
}

bool
TdmaMacSettings::UsesCapture() const
{
    return radio.receiver == Radio::CAPTURE ||
           (radio.receiver == Radio::AUTO && hardware.driftPpm > 0);
}

Time
TdmaMacSettings::GetGuardTime() const
{
    tdma_config config = tdma_default_config();
    config.upkeep_us = static_cast<uint32_t>(ownSlot.upkeepInterval.GetMicroSeconds());
    config.drift_ppm = GetDriftBoundPpm();
    config.learns_clock_rate = ownSlot.learnsClockRate;
    return MicroSeconds(data.guard.IsZero() ? config.guard_us + tdma_drift_guard_us(&config)
                                            : data.guard.GetMicroSeconds());
}

TdmaDataPlane::Settings
TdmaMacSettings::GetDataSettings() const
{
    return {data.queueLimit,
            data.maxPayload,
            UsesAcks(),
            data.maxRetries,
            GetGuardTime(),
            radio.txPowerDbm};
}

uint8_t
TdmaMacSettings::GetRfChannels() const
{
    if (radio.channels != 0)
    {
        return radio.channels;
    }
    return cells.isOn || !tsch.scheduler.empty() ? tdma_default_collector_config().channels : 1;
}

static std::optional<std::vector<uint8_t>>
ReadChannels(const std::string& list)
{
    std::vector<uint8_t> numbers;
    std::istringstream text(list);
    for (char comma = ','; !list.empty() && !text.eof(); text >> comma)
    {
        unsigned number = 0;
        if (comma != ',' || !(text >> number) || number < 11 || number > 26 ||
            std::count(numbers.begin(), numbers.end(), number) > 0)
        {
            return std::nullopt;
        }
        numbers.push_back(static_cast<uint8_t>(number));
    }
    return numbers;
}

std::optional<std::vector<uint8_t>>
TdmaMacSettings::GetHopping() const
{
    return ReadChannels(radio.hopping);
}

std::optional<uint16_t>
TdmaMacSettings::GetFavoredChannels() const
{
    std::optional<std::vector<uint8_t>> favored = ReadChannels(cells.favoredChannels);
    if (!favored)
    {
        return std::nullopt;
    }
    std::vector<uint8_t> used = GetHopping().value_or(std::vector<uint8_t>());
    std::bitset<TDMA_MAX_CHANNELS> bits;
    for (size_t i = 0; i < GetRfChannels(); i++)
    {
        size_t number = i < used.size() ? used[i] : 11 + i;
        bits[i] = std::count(favored->begin(), favored->end(), number) > 0;
    }
    // The network must not come to hang on one channel.
    bool isOfUse = cells.isOn && bits.count() > 1 && bits.count() < GetRfChannels();
    return isOfUse ? static_cast<uint16_t>(bits.to_ulong()) : 0;
}

double
TdmaMacSettings::GetInterferenceMarginDb() const
{
    double headroomDb = std::max(0.0, radio.maxTxPowerDbm - radio.txPowerDbm);
    return std::clamp(headroomDb + radio.linkMarginDb, 0.0, radio.interferenceMarginDb);
}

double
TdmaMacSettings::GetControlPowerDbm() const
{
    // Control frames are loud enough for a handshake with the weakest interferer, even where data
    // makes do with a smaller margin.
    constexpr double HANDSHAKE_MARGIN_DB = 4;
    double boostDb = std::min(radio.interferenceMarginDb +
                                  std::max(0.0, HANDSHAKE_MARGIN_DB - radio.linkMarginDb),
                              std::max(0.0, radio.maxTxPowerDbm - radio.txPowerDbm));
    // In whole hundredths, so that a threshold on signal strength is exactly one on gain.
    return std::round(100 * (radio.txPowerDbm + (radio.interferenceMarginDb > 0 ? boostDb : 0))) /
           100;
}

uint16_t
TdmaMacSettings::GetDriftBoundPpm() const
{
    return static_cast<uint16_t>(std::ceil(hardware.driftPpm));
}

} // namespace ns3
