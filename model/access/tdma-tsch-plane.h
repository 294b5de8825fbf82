// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TSCH_PLANE_H
#define TDMA_TSCH_PLANE_H

#include "ns3/tdma-clock.h"
#include "tdma-data-plane.h"

#include "tdma/routing.h"
#include "tdma/tsch.h"

#include <memory>

namespace ns3
{

/// Hosts the core's TSCH: keeps its timer, and does what it says with the radio. The packets stay
/// in the data plane.
class TdmaTschPlane
{
  public:
    struct Listener
    {
        std::function<void(const Ptr<const Packet>& psdu)> sendingControl;
        /// The node may have joined or left.
        std::function<void()> changed;
        /// May be empty. A frame other than an ACK is sent, in the core's last cell.
        std::function<void()> sendingInCell;
    };

    TdmaTschPlane(TdmaRadio& radio,
                  TdmaListening& listening,
                  const TdmaClock& clock,
                  TdmaDataPlane& data);
    TdmaTschPlane(const TdmaTschPlane&) = delete;
    TdmaTschPlane& operator=(const TdmaTschPlane&) = delete;
    ~TdmaTschPlane();

    /// With a new core, which remembers nothing. If it \p isJoined, the network's time is the
    /// simulator's.
    void Start(const tdma_tsch_config& config, double powerDbm, bool isJoined, Listener listener);
    void Stop();
    /// Takes its timer out of the simulator, until Resume.
    void Park();
    void Resume();
    void SetParent(uint16_t address);
    void SetStanding(const tdma_standing& standing);
    /// False if the core has no room for another child.
    bool SetChild(uint16_t address, bool isChild);
    /// While it runs: the cells to have beside the scheduler's, in place of those given before.
    void GiveCells(std::vector<tdma_cell> cells);
    void OnAssessed(bool isClear);
    /// The radio stamps the frame's end \p timeErrorUs too late.
    tdma_tsch_reception OnFrame(const Ptr<const Packet>& psdu, int timeErrorUs);

    /// The core's TSCH node. Null while it is stopped.
    const tdma_tsch* Get() const;

  private:
    void SetTimer();
    /// The core's next step, at \p time, when the node's clock shows \p ownUs.
    tdma_tsch_step Advance(tdma_time ownUs, const Time& time, uint8_t* bytes);
    void OnTimer();
    void OpenWindows(const Time& before);
    void Assess(const tdma_tsch_step& step);
    void Send(const tdma_tsch_step& step, const uint8_t* bytes);

    TdmaRadio& m_radio;
    TdmaListening& m_listening;
    const TdmaClock& m_clock;
    TdmaDataPlane& m_data;
    double m_powerDbm{0};
    Listener m_listener;
    std::unique_ptr<void, decltype(&std::free)> m_memory{nullptr, &std::free};
    tdma_tsch* m_tsch{nullptr};
    std::vector<tdma_cell> m_table; ///< The core's, once it has been given cells.
    tdma_time m_deadline{TDMA_NEVER};
    Time m_nextWindow{Time::Max()}; ///< The next cell to listen in, if nothing comes before it.
    EventId m_listenTimer;
    Time m_listensSince{Time::Max()};
    EventId m_timer;
    EventId m_assessEvent;
};

} // namespace ns3

#endif
