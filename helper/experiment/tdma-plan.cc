// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-plan.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/tdma-algorithms.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <numeric>

namespace ns3::tdma
{
namespace
{

void
SetOrRefuse(TdmaMac& mac, const std::string& attribute, const AttributeValue& value)
{
    if (!mac.SetAttributeFailSafe(attribute, value))
    {
        throw InputError("ns3::TdmaMac::" + attribute +
                         ": no such attribute, or it refuses the value that it is given");
    }
}

uint32_t
FindLargestPayload(const Plan& plan)
{
    uint32_t bytes = plan.payload;
    for (const TdmaStoredFlow& stored : plan.storedFlows)
    {
        bytes = std::max(bytes, stored.flow.payloadBytes.value_or(0));
    }
    return bytes;
}

/// That of cells on this hardware, unless TSCH's own frames need more.
Time
FindOurSlot(const TdmaMacSettings& settings)
{
    auto mac = CreateObject<TdmaMac>();
    mac->SetSettings(settings);
    mac->SetAttribute("Tsch", StringValue(""));
    mac->SetAttribute("UseAcks", BooleanValue(true));
    for (const auto& [name, value] : TdmaHelper::GetCellAttributes())
    {
        mac->SetAttribute(name, *value);
    }
    return Max(mac->GetSlotDuration(), MicroSeconds(tdma_tsch_least_slot_us(mac->GetMaxPayload())));
}

/// Nodes that hop keep their radios on for a while after the set-up, which is no steady state. With
/// cells they stop once they have a route.
double
FindWarmUpS(const Plan& plan)
{
    const TdmaMacSettings& settings = plan.model->GetSettings();
    tdma_config config = tdma_default_config();
    config.channels = plan.HopsInOwnSlots() && !plan.traits.hasCells ? settings.GetRfChannels() : 1;
    config.upkeep_us = static_cast<uint32_t>(settings.ownSlot.upkeepInterval.GetMicroSeconds());
    Time cycle = settings.ownSlot.upkeepInterval + plan.model->GetSlotDuration();
    return plan.scheme.findWarmUp ? plan.scheme.findWarmUp(*plan.model).GetSeconds()
                                  : std::ceil(tdma_search_cycles(&config) * cycle.GetSeconds());
}

} // namespace

Plan::Plan(const TdmaScenario& scenario, TdmaWarn warnOf)
    : TdmaScenario(scenario),
      warn(std::move(warnOf)),
      scheme(FindScheme(scheduler)),
      traits(scheme.traits),
      pattern(FindTrafficPattern(scenario))
{
    TdmaComplete(*this, warn);
    if (!TdmaApplyPreset(*this))
    {
        warn("--scheduler=" + scheduler + " has no preset " + *preset +
             ", and runs with its defaults");
    }
    for (const auto& [name, value] : mac)
    {
        SetOrRefuse(*model, name, StringValue(value));
    }
    Imply("DropIn", BooleanValue(false));
    Imply("AbortOnFault", BooleanValue(false));
    Imply("BypassPhy", BooleanValue(true));
    // Where links change, every node has to hear of every frame, which is slower than waking.
    Imply("SkipIdleSlots", BooleanValue(!batteryJ && mobility.empty()));
    PlanRadio();
    PlanScheduler();
    PlanTraffic();
    Imply("MaxPayload", UintegerValue(FindLargestPayload(*this)));
    PlanRouting();
    PlanUpkeep();
    PlanSlot();
    CheckModel();
    timeout = timeout.value_or(scheme.timeoutS);
    if (!warmUp)
    {
        warmUp = std::max(leastWarmUp, pattern.HasTraffic() ? FindWarmUpS(*this) : 0);
    }
    ScaleTimes();
}

void
Plan::Imply(const std::string& attribute, const AttributeValue& value) const
{
    if (mac.count(attribute) == 0)
    {
        SetOrRefuse(*model, attribute, value);
    }
}

bool
Plan::BuildsTree() const
{
    return routing != TdmaRoutingHelper::IDEAL;
}

bool
Plan::IsChangedFromOutside() const
{
    return !events.empty() || !mobility.empty();
}

bool
Plan::IsDynamic() const
{
    return hasUpkeep || IsChangedFromOutside() || replay;
}

bool
Plan::CanHop() const
{
    return traits.ProtectsLinks() || traits.joins;
}

bool
Plan::HopsInOwnSlots() const
{
    return traits.ProtectsLinks() && GetChannels().size() > 1;
}

std::vector<uint8_t>
Plan::GetChannels() const
{
    const TdmaMacSettings& settings = model->GetSettings();
    std::vector<uint8_t> channels = settings.GetHopping().value_or(std::vector<uint8_t>());
    if (channels.empty())
    {
        channels.resize(settings.GetRfChannels());
        std::iota(channels.begin(), channels.end(), 11);
    }
    channels.resize(CanHop() ? channels.size() : 1);
    return channels;
}

void
Plan::ImplyChannels(const std::vector<uint8_t>& channels) const
{
    std::string text;
    for (uint8_t channel : channels)
    {
        text += (text.empty() ? "" : ",") + std::to_string(channel);
    }
    Imply("Hopping", StringValue(text));
}

void
Plan::PlanRadio()
{
    Imply("LinkMargin", DoubleValue(MARGIN_AT_RANGE_DB));
    // The disk has no interferers. Under shadowing a weak one is often near, and arrives first.
    if (radio != Radio::LOG_DISTANCE)
    {
        Imply("InterferenceMargin", DoubleValue(radio == Radio::DISK ? 0 : 5));
    }
    for (const auto& [name, value] : TdmaHelper::GetAttributes(hardware))
    {
        Imply(name, *value);
    }
    if (driftPpm)
    {
        Imply("ClockDrift", DoubleValue(*driftPpm));
    }
    if (receiver != TdmaMac::AUTO_RECEIVER || hardware == TdmaHardware::TYPICAL)
    {
        Imply("Receiver", StringValue(receiver == TdmaMac::STOCK_RECEIVER ? "Stock" : "Capture"));
    }
    captures = model->UsesCapture();
}

void
Plan::PlanScheduler()
{
    if (scheme.needsSchedule == schedule.empty())
    {
        throw InputError(
            scheme.needsSchedule
                ? "--scheduler=" + scheduler + " and --schedule=FILE go together"
                : "--scheduler=" + scheduler +
                      " reads no --schedule; --scheduler=fixed and --schedule=FILE go together");
    }
    for (const auto& [name, value] : scheme.attributes)
    {
        Imply(name, *value);
    }
    if (reducer && traits.joins)
    {
        throw InputError("--reducer cannot follow TSCH, whose nodes own no slots");
    }
    traits.hasSetUp |= reducer && traits.isGiven;
    Imply("Reducer", StringValue(reducer.value_or(scheme.reduces ? tdma_claim.name : "none")));
    Imply("Probabilities", StringValue(probabilities == TdmaMac::STATIC ? "Static" : "Dynamic"));
    Imply("LocalFrames", BooleanValue(hasLocalFrames));
    // The traffic goes only to receivers, so it needs no frames for reaching other neighbours.
    Imply("BroadcastPeriod", UintegerValue(0));
    Imply("Spare", UintegerValue(spare));
    if (delayGoal)
    {
        if (spare != 0)
        {
            throw InputError("--spare sets how much cells listen, and so does --delay-goal; give "
                             "one of them, or --spare=auto");
        }
        Imply("DelayGoal", TimeValue(Seconds(*delayGoal)));
    }
    Imply("StartJoined", BooleanValue(joined));
    if (slots)
    {
        Imply("InitialSlots", UintegerValue(*slots));
    }
    if (rounds)
    {
        Imply("ReductionRounds", UintegerValue(*rounds));
    }
    if (keepReducing > 0 && (!traits.hasSetUp || traits.hasCells))
    {
        warn("--scheduler=" + scheduler +
             " has no phase 2 that could go on, whatever --keep-reducing says");
    }
    else if (keepReducing > 0)
    {
        Imply("KeepReducing", DoubleValue(keepReducing));
    }
    if (!hopping.empty())
    {
        ImplyChannels({hopping.begin(), hopping.end()});
        if (GetChannels().size() == 1 && hopping.size() > 1)
        {
            warn("--scheduler=" + scheduler + " uses one channel, the first of --hopping");
        }
    }
    else if (mac.count("Hopping") == 0 && CanHop())
    {
        Imply("RfChannels", UintegerValue(rfChannels.value_or(model->GetChannelCount())));
    }
    else if (rfChannels > 1U && mac.count("Hopping") == 0)
    {
        warn("--scheduler=" + scheduler + " uses one channel, whatever --rf-channels says");
    }
    if (joined && !traits.joins)
    {
        warn("--joined concerns only TSCH");
    }
}

void
Plan::PlanTraffic()
{
    if (!flows.empty())
    {
        storedFlows = TdmaReadFlows(flows);
    }
    else if (pattern.goesDown && interval == 0)
    {
        throw InputError("--traffic=" + traffic + " needs an --interval above 0");
    }
    if (pattern.goesDown && flows.empty() && mode == TdmaMode::UNICAST && traits.ProtectsLinks() &&
        !traits.hasCells)
    {
        throw InputError(
            "--traffic=" + traffic +
            " cannot go with --mode=unicast, which protects only the links towards the sink");
    }
}

void
Plan::PlanRouting()
{
    routing = routing.value_or(traits.hasCells ? "tree" : TdmaRoutingHelper::IDEAL);
    Choose("routing", *routing, TdmaRoutingHelper::ListNames());
    if (traits.hasCells)
    {
        Imply("FollowNextHop", BooleanValue(!BuildsTree()));
    }
    // Cells protect every link, and CSMA/CA and TSCH none.
    if (traits.hasCells || (BuildsTree() && !traits.ProtectsLinks()))
    {
        mode.reset();
    }
    if (BuildsTree() && traits.hasCells && pattern.goesDown && payload < TDMA_DOWN_LEAST_BYTES)
    {
        throw InputError("routes away from the sink are announced as data, so they need a "
                         "--payload of at least " +
                         std::to_string(TDMA_DOWN_LEAST_BYTES));
    }
    if (!BuildsTree() || traits.hasCells)
    {
        return;
    }
    if (mode.value_or(TdmaMode::BROADCAST) != TdmaMode::BROADCAST)
    {
        throw InputError("--routing=" + *routing +
                         " needs --mode=broadcast: the schedule is made before the tree is known");
    }
    if (pattern.CountsBroadcasts())
    {
        throw InputError("--routing=" + *routing +
                         " sends its messages as data, so it cannot go with --traffic=" + traffic);
    }
    const tdma_routing* protocol = TdmaAlgorithms<tdma_routing>::Find(*routing);
    acks = acks.value_or(protocol->needs_acks);
    // The standard's TSCH slot holds a frame of any size. Other slots are cut to the largest
    // packet.
    bool holdsAny = traits.joins && !slotUs && mac.count("SlotDuration") == 0;
    Imply("MaxPayload",
          UintegerValue(
              std::max<uint64_t>(FindLargestPayload(*this),
                                 holdsAny ? TdmaMac::MAX_PAYLOAD : protocol->message_bytes)));
    if (model->GetMaxPayload() < protocol->message_bytes)
    {
        throw InputError("--routing=" + *routing +
                         " needs an ns3::TdmaMac::MaxPayload of at least " +
                         std::to_string(protocol->message_bytes));
    }
}

void
Plan::PlanUpkeep()
{
    const TdmaMacSettings& settings = model->GetSettings();
    bool drifts = settings.hardware.driftPpm > 0;
    if (traits.hasSetUp)
    {
        if (upkeep)
        {
            Imply("UpkeepInterval", TimeValue(Seconds(*upkeep)));
        }
        else if (settings.ownSlot.upkeepInterval.IsZero() &&
                 (drifts || IsChangedFromOutside() || replay || settings.ownSlot.keepReducing > 0))
        {
            Imply("UpkeepInterval", TimeValue(MicroSeconds(TDMA_USUAL_UPKEEP_US)));
        }
        hasUpkeep = !settings.ownSlot.upkeepInterval.IsZero();
        return;
    }
    if (drifts && traits.isGiven)
    {
        throw InputError(std::string(driftPpm ? "--drift"
                                     : hardware == TdmaHardware::TYPICAL
                                         ? "--hardware=typical"
                                         : "ns3::TdmaMac::ClockDrift") +
                         " needs nodes that correct their clocks, and --scheduler=" + scheduler +
                         " sends no control frames without --reducer");
    }
    Imply("UpkeepInterval", TimeValue(Time()));
    // TSCH keeps time in a way of its own, and CSMA/CA needs none.
    if (!traits.joins)
    {
        Imply("ClockDrift", DoubleValue(0));
    }
}

void
Plan::PlanSlot()
{
    Imply("UseAcks", BooleanValue(acks.value_or(false)));
    if (retries)
    {
        Imply("MaxRetries", UintegerValue(*retries));
    }
    if (slotUs)
    {
        Imply("SlotDuration",
              TimeValue(*slotUs == OUR_SLOT ? FindOurSlot(model->GetSettings())
                                            : MicroSeconds(*slotUs)));
    }
    if (csmaMinBe.value_or(3) > csmaMaxBe.value_or(5))
    {
        throw InputError("--csma-min-be is larger than --csma-max-be");
    }
}

void
Plan::CheckModel() const
{
    if (pattern.HasTraffic() && FindLargestPayload(*this) > model->GetMaxPayload())
    {
        throw InputError("--payload is larger than ns3::TdmaMac::MaxPayload");
    }
    if (model->HasCells() != traits.hasCells)
    {
        throw InputError("ns3::TdmaMac::Cells goes with --scheduler=cells");
    }
    if (model->GetSettings().radio.skipsIdleSlots && batteryJ)
    {
        throw InputError("--battery cannot go with ns3::TdmaMac::SkipIdleSlots");
    }
    if (model->GetSettings().tsch.scheduler != (traits.joins ? scheduler : ""))
    {
        throw InputError("choose TSCH with --scheduler, and not with ns3::TdmaMac::Tsch");
    }
}

void
Plan::ScaleTimes()
{
    // The PHY has one rate, so the run is one at 250 kb/s in which time passes faster or slower.
    timeScale = 250 / bitrate;
    if (timeScale != 1 &&
        (IsDynamic() || traits.joins || batteryJ || !wifi.empty() || !flows.empty()))
    {
        throw InputError(
            "--bitrate scales all times, so it cannot go with what has times of its own: upkeep, "
            "typical hardware, cells, TSCH, --events, --mobility, --replay, --wifi, --flows, "
            "--battery or --pcap");
    }
    interval /= timeScale;
    settle /= timeScale;
    *warmUp /= timeScale;
    if (duration)
    {
        *duration /= timeScale;
    }
}

} // namespace ns3::tdma
