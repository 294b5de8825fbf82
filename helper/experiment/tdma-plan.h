// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PLAN_H
#define TDMA_PLAN_H

#include "tdma-schemes.h"
#include "tdma-traffic-patterns.h"

#include "ns3/tdma-flow-file.h"

namespace ns3::tdma
{

/// A frame at --range is this much stronger than the PHY's sensitivity.
constexpr double MARGIN_AT_RANGE_DB = 4;

/**
 * A scenario with nothing left open: `range`, `routing`, `timeout` and `warmUp` have their values,
 * and the MAC has its settings. Times are simulated ones, which at another bit rate are scaled.
 */
class Plan : public TdmaScenario
{
  public:
    /// Throws InputError.
    Plan(const TdmaScenario& scenario, TdmaWarn warnOf);

    /// Sets an attribute of the model, unless the scenario's `mac` has it. Throws InputError.
    void Imply(const std::string& attribute, const AttributeValue& value) const;
    /// Whether the nodes choose their parents themselves.
    bool BuildsTree() const;
    bool IsChangedFromOutside() const;
    bool IsDynamic() const;
    /// The IEEE channels that the scheme uses, in their order.
    std::vector<uint8_t> GetChannels() const;
    /// Whether the scheme can use several channels.
    bool CanHop() const;
    /// Whether each node has a slot, which hops.
    bool HopsInOwnSlots() const;
    /// Has it use these, or the first if it uses only one.
    void ImplyChannels(const std::vector<uint8_t>& channels) const;

    TdmaWarn warn;
    Scheme scheme;
    TdmaAccessTraits traits; ///< The scheme's, with the reducer that follows it.
    TrafficPattern pattern;
    std::vector<TdmaStoredFlow> storedFlows; ///< Of the file `flows`.
    /// A MAC on no device, with the settings that all are to have.
    Ptr<TdmaMac> model{CreateObject<TdmaMac>()};
    bool captures{false};
    bool hasUpkeep{false};
    double timeScale{1}; ///< The seconds that a simulated second stands for.

  private:
    void PlanRadio();
    void PlanScheduler();
    void PlanTraffic();
    void PlanRouting();
    void PlanUpkeep();
    void PlanSlot();
    void CheckModel() const;
    void ScaleTimes();
};

} // namespace ns3::tdma

#endif
