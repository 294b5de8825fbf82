// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SCENARIO_H
#define TDMA_SCENARIO_H

#include "ns3/tdma-helper.h"
#include "ns3/tdma-positions.h"
#include "ns3/tdma-traffic-source.h"

#include <map>
#include <optional>
#include <string>

namespace ns3
{

/**
 * One experiment: a network, a scheduler and its traffic. Each field is a flag of tdma-sim, which
 * doc/tdma-sim.rst explains and by which errors name it. A field without a value is chosen to suit
 * the others. Lengths are in metres, and times in seconds.
 */
struct TdmaScenario
{
    enum class Radio
    {
        LOG_DISTANCE,
        SHADOWING,
        DISK
    };

    // What TdmaComplete fills in.
    static constexpr uint32_t USUAL_NODES = 100;
    static constexpr double USUAL_SIDE = 250;
    static constexpr double USUAL_RANGE = 30;
    static constexpr double USUAL_USABLE = 0.5;
    /// As `slotUs`: the slot of cells on the same hardware.
    static constexpr uint32_t OUR_SLOT = 0;

    // The network.
    std::optional<uint32_t> nodes;
    std::optional<double> side;
    bool connected{false};
    std::string positions;
    std::string site;
    std::vector<TdmaPlace> places; ///< Those of the file `positions`, or a script's own.
    std::string links;
    bool replay{false};
    bool bothWays{false};
    std::optional<uint32_t> linksChannel;
    std::optional<double> usable;
    std::optional<double> strengthSpreadDb;

    // The radio.
    Radio radio{Radio::LOG_DISTANCE};
    bool usesStockChannel{false};
    std::optional<double> range;
    double loss{0};
    TdmaHardware hardware{TdmaHardware::IDEAL};
    TdmaMac::Receiver receiver{TdmaMac::AUTO_RECEIVER};
    bool hasDestructiveCollisions{false};
    double bitrate{250};        ///< In kb/s.
    std::vector<uint32_t> wifi; ///< The Wi-Fi channels that have an access point.
    std::optional<double> wifiLoad;

    // The scheduler, and the routing.
    std::string scheduler{"two-phase"};
    std::string schedule;
    TdmaMac::Probabilities probabilities{TdmaMac::STATIC};
    std::optional<uint32_t> slots;
    std::optional<std::string> reducer;
    std::optional<uint32_t> rounds;
    std::optional<TdmaMode> mode;
    bool hasLocalFrames{false};
    std::optional<std::string> routing;
    std::optional<uint32_t> rfChannels;
    std::vector<uint32_t> hopping;
    uint32_t spare{0}; ///< With 0, cells follow `delayGoal`.
    std::string sink;
    std::optional<double> timeout;

    // TSCH and CSMA/CA.
    std::optional<std::string> preset;
    bool joined{false};
    std::optional<uint32_t> slotUs;
    std::optional<uint32_t> retries;
    std::optional<uint32_t> csmaMinBe;
    std::optional<uint32_t> csmaMaxBe;
    std::optional<uint32_t> csmaBackoffs;

    // The traffic.
    std::string traffic{"convergecast"};
    std::string flows;
    double interval{5};
    TdmaArrivals arrivals{TdmaArrivals::PERIODIC};
    uint32_t payload{40};
    std::optional<double> duration;
    std::optional<double> warmUp;
    double leastWarmUp{0}; ///< For a `warmUp` without a value. It is no flag: a comparison sets it.
    std::optional<bool> acks;
    std::optional<double> batteryJ;

    // Changes.
    std::string events;
    std::string mobility;
    std::optional<double> driftPpm;
    std::optional<double> upkeep;
    double settle{0};

    /// Attributes of TdmaMac, such as {"QueueLimit", "16"}. They override what the fields imply.
    std::map<std::string, std::string> mac;
    /// The same for the stock device.
    std::map<std::string, std::string> stockDevice;

    double keepReducing{0};
    /// The nodes' short addresses, in the order of the nodes. Without any they count from 1.
    std::vector<uint32_t> addresses;
    std::optional<double> delayGoal; ///< In seconds.
    /// Which columns of the table `positions` gave the places, in words. TdmaComplete sets it.
    std::string positionColumns;
};

/**
 * Checks what does not depend on the scheduler, reads the positions, and fills in the usual size,
 * range and usable ratio where they apply. Throws std::runtime_error.
 */
void TdmaComplete(TdmaScenario& scenario, const TdmaWarn& warn = TdmaPrintWarning);
/// Gives the fields without a value those of the scheduler's preset. False if it has no such
/// preset.
bool TdmaApplyPreset(TdmaScenario& scenario);

/// The values that the fields `scheduler` and `traffic` can have.
std::vector<std::string> TdmaListSchedulers();
std::vector<std::string> TdmaListTraffic();
/// Whether there is such a scheduler, and it needs the field `schedule`.
bool TdmaReadsSchedule(const std::string& scheduler);
/// From the plainest on: default, tuned, short, frugal and quick.
std::vector<std::string> TdmaListPresets();
/// The pairs of flags that give the network in two ways, and so cannot go together.
std::vector<std::pair<std::string, std::string>> TdmaListExclusions();

} // namespace ns3

#endif
