// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_OWN_SLOT_ACCESS_H
#define TDMA_OWN_SLOT_ACCESS_H

#include "tdma-control-plane.h"
#include "tdma-timetable-access.h"

namespace ns3
{

/// The nodes agree over the air on a slot for each, and with upkeep they repair that schedule.
class TdmaOwnSlotAccess : public TdmaTimetableAccess
{
  public:
    explicit TdmaOwnSlotAccess(TdmaStation& station);

    std::string GetName() const override;
    TdmaAccessTraits GetTraits() const override;
    void Start(bool isReboot) override;
    void Stop() override;
    void Forget() override;
    void Park() override;
    void Resume() override;
    void OnSent() override;
    void OnAssessed(bool isClear) override;
    void OnReceivers() override;
    void OnNextHop() override;
    bool Ask(const std::function<bool(tdma_node* core)>& request) override;
    std::vector<tdma_neighbor> GetNeighbors() const override;
    uint16_t GetSlot() const override;
    uint16_t GetInitialSlots() const override;
    double GetUpkeepShare() const override;
    double GetSendingRate() const override;

  protected:
    void Follow(const tdma_timetable& timetable) override;
    void OnControl(const TdmaControlFrame& frame, double rssiDbm) override;
    void OnOverheard(TdmaFrame& frame) override;
    /// The core has entered this phase.
    virtual void OnPhase(TdmaState phase);
    /// The core has stopped, and the run goes on without this node.
    virtual void OnFailed();
    Ptr<Packet> MakeControlFrame(const Ptr<Packet>& message);

    TdmaControlPlane m_control;

  private:
    void OnEvent(const tdma_event& event);
    void OnFault(tdma_status status, uint32_t needed);
};

} // namespace ns3

#endif
