// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CONTROL_PLANE_H
#define TDMA_CONTROL_PLANE_H

#include "ns3/tdma-clock.h"
#include "ns3/tdma-radio.h"

#include "tdma/node.h"

#include "ns3/random-variable-stream.h"

#include <memory>
#include <vector>

namespace ns3
{

/// Hosts the C core: runs its timer, and sends its messages by CSMA/CA or in its control slot.
class TdmaControlPlane
{
  public:
    struct Settings
    {
        uint8_t minExponent{0};
        uint8_t maxExponent{0};
        double powerDbm{0};
        /// Whether a timer that is no longer needed must leave the simulator, so that an idle run
        /// ends. Removing an event is much slower than cancelling it.
        bool removesTimers{true};
    };

    struct Listener
    {
        std::function<Ptr<Packet>(Ptr<Packet> message)> frame;
        std::function<void(const tdma_event& event)> event;
        std::function<void(const tdma_timetable& timetable)> timetable;
        std::function<void()> settingClock;
        /// May be empty. The control slot begins: is it needed for data?
        std::function<bool()> takesSlot;
    };

    TdmaControlPlane(TdmaRadio& radio, TdmaClock& clock);
    /// With the random numbers for the core, and those for CSMA/CA.
    TdmaControlPlane(TdmaRadio& radio,
                     TdmaClock& clock,
                     const Ptr<UniformRandomVariable>& coreRandom,
                     const Ptr<UniformRandomVariable>& backoffRandom);
    /// With a new core, which remembers nothing.
    void Start(const tdma_config& config, Settings settings, Listener listener);
    void Dispose();
    /// Takes its timer out of the simulator, until Resume.
    void Park();
    void Resume();
    int64_t AssignStreams(int64_t stream);

    /// The radio stamps the frame's end \p timeErrorUs too late.
    void OnMessage(uint16_t source,
                   double rssiDbm,
                   const uint8_t* bytes,
                   size_t length,
                   int timeErrorUs = 0);
    void OnData(uint16_t source);
    void OnAssessed(bool clear);
    void OnSent();

    /// Null before Start.
    const tdma_node* GetCore() const;
    /// The length of the frames in which upkeep has used the node's data slot.
    Time GetTimeTakenFromData() const;
    /// Makes a call that can change the core's plans. False if the core is not running.
    bool Ask(const std::function<bool(tdma_node* core)>& call);

  private:
    void Follow();
    void FollowTimetable();
    void StopContending();
    void OnTimer();
    void BackOff();
    void ScheduleSlot(tdma_time from);
    void Send();

    TdmaRadio& m_radio;
    TdmaClock& m_clock;
    Listener m_listener;
    Settings m_settings;
    std::unique_ptr<void, decltype(&std::free)> m_memory{nullptr, &std::free};
    tdma_node* m_core{nullptr};
    std::vector<tdma_setting_value> m_coreSettings;
    Ptr<UniformRandomVariable> m_coreRandom;
    Ptr<UniformRandomVariable> m_backoffRandom;
    tdma_timetable m_timetable{};
    tdma_time m_nextSlot{0};
    uint64_t m_takenUs{0};
    tdma_time m_deadline{TDMA_NEVER};
    uint8_t m_exponent{0};
    bool m_isRunning{false};
    bool m_hasUpkeep{false};
    bool m_contending{false};
    bool m_assessing{false};
    EventId m_timer;
    EventId m_sendEvent;
};

/// A signal strength as the core takes it: in hundredths of a dBm, within the range of the type.
int16_t TdmaToCentiDbm(double dbm);

} // namespace ns3

#endif
