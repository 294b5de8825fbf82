// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MAC_SETTINGS_H
#define TDMA_MAC_SETTINGS_H

#include "tdma-data-plane.h"

#include "ns3/tdma-hardware-errors.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3
{

/// The values of TdmaMac's attributes, by the part that reads them. The attributes explain each.
struct TdmaMacSettings
{
    struct Radio
    {
        /// As TdmaMac::Receiver.
        enum Receiver
        {
            AUTO,
            STOCK,
            CAPTURE
        };

        double txPowerDbm{0};
        double maxTxPowerDbm{0};
        double linkMarginDb{0};
        double interferenceMarginDb{0};
        Receiver receiver{AUTO};
        uint8_t channels{0}; ///< Or 0 for the usual number: see GetRfChannels.
        std::string hopping;
        bool skipsIdleSlots{false};
        bool bypassesPhy{false};
    };

    /// The slot and the queue, under every access method.
    struct Data
    {
        Time slotDuration;
        Time guard;
        uint32_t maxPayload{0};
        uint32_t queueLimit{0};
        std::optional<bool> useAcks;
        bool isUseAcksGiven{false}; ///< On this MAC, and not as a default.
        uint8_t maxRetries{0};
    };

    /// How the nodes agree on a slot for each, and keep it.
    struct OwnSlot
    {
        std::string scheduler;
        std::string reducer;
        bool hasDynamicProbabilities{false};
        uint16_t initialSlots{0};
        uint16_t presetSlot{0};
        uint8_t broadcastPeriod{0};
        uint16_t rounds{0};
        uint8_t patience{0};
        uint16_t maxSlots{0};
        bool localFrames{false};
        Time discoveryTime;
        uint8_t discoveryBeacons{0};
        double spread{0};
        uint8_t minBe{0};
        uint8_t maxBe{0};
        Time upkeepInterval;
        Time upkeepWindow;
        uint8_t upkeepNotice{0};
        Time setUpPatience;
        double keepReducing{0};
        bool learnsClockRate{false};
        bool abortOnFault{true};
    };

    struct Cells
    {
        bool isOn{false};
        bool followsNextHop{false};
        uint8_t spare{0};
        uint8_t frame{0};
        double protectedShare{0};
        Time delayGoal;
        std::string favoredChannels;
    };

    struct Tsch
    {
        std::string scheduler; ///< Empty unless the MAC is TSCH.
        bool startsJoined{false};
    };

    struct Node
    {
        bool isSink{false};
        bool isDropIn{false};
        uint16_t maxNeighbors{0};
    };

    Node node;
    Radio radio;
    TdmaHardwareErrors::Settings hardware;
    Data data;
    OwnSlot ownSlot;
    Cells cells;
    Tsch tsch;
    /// The settings that the algorithms declare, as the core counts them.
    std::vector<std::pair<const tdma_setting*, uint32_t>> algorithms;

    /// The values of the settings that are in either list. A list may be null.
    std::vector<tdma_setting_value> Choose(const tdma_setting* some,
                                           const tdma_setting* more) const;
    bool UsesAcks() const;
    bool UsesCapture() const;
    Time GetGuardTime() const;
    TdmaDataPlane::Settings GetDataSettings() const;
    /// Unless the user says otherwise, cells and TSCH use all channels, and the others one.
    uint8_t GetRfChannels() const;
    /// The channels of the attribute Hopping. Nothing if that is not a list of different channels.
    std::optional<std::vector<uint8_t>> GetHopping() const;
    /// A bit for each channel in use, in their order, that the attribute FavoredChannels names.
    /// Nothing if that is not a list of different channels.
    std::optional<uint16_t> GetFavoredChannels() const;
    /// InterferenceMargin, or less where control frames within MaxTxPower could not reach so far.
    double GetInterferenceMarginDb() const;
    /// The power of control frames, which reach the interferers too.
    double GetControlPowerDbm() const;
    /// The most that any clock is off, in the core's whole ppm.
    uint16_t GetDriftBoundPpm() const;
};

} // namespace ns3

#endif
