// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_COMPAT_H
#define TDMA_COMPAT_H

// Every difference between ns-3's releases is in this file.

#include "ns3/tdma-ns3-version.h"

#if TDMA_NS3_MINOR < 36
#include "ns3/event-impl.h"

#include <utility>

namespace ns3
{

/// Lets the simulator schedule lambdas. The wscript includes this file first, so that it is seen.
template <typename Lambda, typename = decltype(&Lambda::operator())>
EventImpl*
MakeEvent(Lambda lambda)
{
    struct Event : EventImpl
    {
        explicit Event(Lambda&& given)
            : body(std::move(given))
        {
        }

        void Notify() override
        {
            body();
        }

        Lambda body;
    };

    return new Event(std::move(lambda));
}

} // namespace ns3
#endif

#include "ns3/antenna-model.h"
#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/enum.h"
#include "ns3/error-model.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/lr-wpan-interference-helper.h"
#include "ns3/lr-wpan-lqi-tag.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/mobility-model.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/spectrum-value.h"
#include "ns3/trace-helper.h"

#include "tdma-trace.h"

#include <algorithm>
#include <cmath>

namespace ns3::tdma
{

#if TDMA_NS3_MINOR >= 42
namespace wpan = ns3::lrwpan;
namespace power = ns3::energy;
using PhyStatus = wpan::PhyEnumeration;
using StockMacState = wpan::MacState;
#else
namespace wpan = ns3;
namespace power = ns3;
using PhyStatus = LrWpanPhyEnumeration;
using StockMacState = LrWpanMacState;
#endif

using Phy = wpan::LrWpanPhy;
using PhyErrorModel = wpan::LrWpanErrorModel;
using FrameSignal = wpan::LrWpanSpectrumSignalParameters;
using StockDevice = wpan::LrWpanNetDevice;
using StockMac = wpan::LrWpanMac;
using MacHeader = wpan::LrWpanMacHeader;
using MacTrailer = wpan::LrWpanMacTrailer;
using DeviceEnergyModel = power::DeviceEnergyModel;
using EnergySource = power::EnergySource;

using McpsStatus = decltype(wpan::McpsDataConfirmParams::m_status);
#if TDMA_NS3_MINOR >= 41
#define TDMA_MCPS_STATUS(name) ns3::tdma::McpsStatus::name
#else
#define TDMA_MCPS_STATUS(name) ns3::IEEE_802_15_4_##name
#endif

constexpr PhyStatus PHY_IDLE = wpan::IEEE_802_15_4_PHY_IDLE;
constexpr PhyStatus PHY_OFF = wpan::IEEE_802_15_4_PHY_TRX_OFF;
constexpr PhyStatus PHY_BUSY_RX = wpan::IEEE_802_15_4_PHY_BUSY_RX;
constexpr PhyStatus PHY_BUSY_TX = wpan::IEEE_802_15_4_PHY_BUSY_TX;
constexpr PhyStatus PHY_RX_ON = wpan::IEEE_802_15_4_PHY_RX_ON;
constexpr PhyStatus PHY_TX_ON = wpan::IEEE_802_15_4_PHY_TX_ON;
constexpr PhyStatus PHY_FORCE_OFF = wpan::IEEE_802_15_4_PHY_FORCE_TRX_OFF;
/// IEEE 802.15.4 with an FCS. By number, since ns-3 is renaming it.
constexpr auto PCAP_LINK_TYPE = static_cast<PcapHelper::DataLinkType>(195);

/// The same behind a header that names the channel.
constexpr auto PCAP_TAP_LINK_TYPE = static_cast<PcapHelper::DataLinkType>(283);

/// Where the stock PHY loses 1 % of 20-byte frames.
constexpr double SENSITIVITY_DBM = -106.58;
/// How long after a frame begins the PHY decides whether to lock on.
constexpr int64_t PREAMBLE_NS = TDMA_NS3_MINOR >= 47 ? 128'000 : 0;

/// Whether it looks at its interference as any signal begins. If not, it judges all of a frame by
/// the end.
constexpr bool LOOKS_AT_EACH_SIGNAL = TDMA_NS3_MINOR < 47;

/// If this is false, the stock MAC drops every frame while the global value ChecksumEnabled is set,
/// since it leaves the frame's header out of the sum.
constexpr bool STOCK_CAN_CHECK_FCS = TDMA_NS3_MINOR < 46 || TDMA_NS3_MINOR > 47;

/// The power within one of the band's channels.
inline double
GetWatts(const Ptr<const SpectrumValue>& psd, size_t channel)
{
    return wpan::LrWpanSpectrumValueHelper::TotalAvgPower(psd, static_cast<uint32_t>(channel));
}

/// The bands in which LR-WPAN PHYs send and receive.
inline Ptr<const SpectrumModel>
GetSpectrumModel()
{
    static const Ptr<const SpectrumModel> model =
        wpan::LrWpanSpectrumValueHelper().CreateNoisePowerSpectralDensity(11)->GetSpectrumModel();
    return model;
}

#if TDMA_NS3_MINOR >= 37

inline uint8_t
GetChannelNumber(const Ptr<Phy>& phy)
{
    return phy->GetCurrentChannelNum();
}

/// The sum of all signals now at the antenna.
inline double
GetSignalDbm(const Ptr<Phy>& phy)
{
    return phy->GetCurrentSignalPsd();
}

/// Lets \p model destroy frames that the PHY would have received.
inline void
SetReceiveErrorModel(const Ptr<Phy>& phy, const Ptr<ErrorModel>& model)
{
    phy->SetPostReceptionErrorModel(model);
}

inline Ptr<ErrorModel>
GetReceiveErrorModel(const Ptr<Phy>& phy)
{
    PointerValue model;
    phy->GetAttribute("PostReceptionErrorModel", model);
    return model.Get<ErrorModel>();
}

/// Forced, since the PHY defers a plain TRX_OFF during a reception, or aborts if that is damaged.
inline void
ForceOff(const Ptr<Phy>& phy)
{
    phy->PlmeSetTRXStateRequest(PHY_FORCE_OFF);
}

inline void
LimitQueue(const Ptr<StockMac>& mac, uint32_t packets)
{
    mac->SetTxQMaxSize(packets);
}

#else

// These releases have the same state but no way to it, and they will not change any more. An
// explicit instantiation may name a private member, so ns-3 itself stays unmodified.
namespace
{

template <typename Key, auto Member>
struct Expose
{
    friend auto& Reach(Key /* key */, typename Key::Owner& owner)
    {
        return owner.*Member;
    }
};

#define TDMA_EXPOSE(Key, Class, member)                                                            \
    struct Key                                                                                     \
    {                                                                                              \
        using Owner = Class;                                                                       \
    };                                                                                             \
    [[maybe_unused]] auto& Reach(Key, Class&);                                                     \
    template struct Expose<Key, &Class::member>

TDMA_EXPOSE(PhyPib, Phy, m_phyPIBAttributes);
TDMA_EXPOSE(PhySignals, Phy, m_signal);
TDMA_EXPOSE(PhyReception, Phy, m_currentRxPacket);
TDMA_EXPOSE(ChannelPhys, SingleModelSpectrumChannel, m_phyList);

} // namespace

static inline uint8_t
GetChannelNumber(const Ptr<Phy>& phy)
{
    return Reach(PhyPib(), *phy).phyCurrentChannel;
}

static inline double
GetSignalDbm(const Ptr<Phy>& phy)
{
    double watts = GetWatts(Reach(PhySignals(), *phy)->GetSignalPsd(), GetChannelNumber(phy));
    return 10 * std::log10(1000 * watts);
}

/// Aggregated to a PHY in place of its model, which several PHYs may share.
struct ErrorModelHolder : Object
{
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::TdmaErrorModelHolder").SetParent<Object>();
        return tid;
    }

    Ptr<ErrorModel> model;
};

static inline void
SetReceiveErrorModel(const Ptr<Phy>& phy, const Ptr<ErrorModel>& model)
{
    TdmaConnect<Ptr<const Packet>, double>(
        phy,
        "PhyRxEnd",
        [owner = PeekPointer(phy), model](const Ptr<const Packet>& frame, double /* lqi */) {
            Reach(PhyReception(), *owner).second |= model->IsCorrupt(frame->Copy());
        });
    if (!phy->GetObject<ErrorModelHolder>())
    {
        phy->AggregateObject(CreateObject<ErrorModelHolder>());
    }
    phy->GetObject<ErrorModelHolder>()->model = model;
}

static inline Ptr<ErrorModel>
GetReceiveErrorModel(const Ptr<Phy>& phy)
{
    auto holder = phy->GetObject<ErrorModelHolder>();
    return holder ? holder->model : Ptr<ErrorModel>();
}

/// The end of a frame that it had locked on to would switch it on again.
static inline void
ForceOff(const Ptr<Phy>& phy)
{
    phy->PlmeSetTRXStateRequest(PHY_FORCE_OFF);
    Reach(PhyReception(), *phy).first = nullptr;
}

/// The stock MAC's queue has no limit here.
inline void
LimitQueue(const Ptr<StockMac>& /* mac */, uint32_t /* packets */)
{
}

#endif

#if TDMA_NS3_MINOR >= 36

/// The channel to derive from.
using ChannelBase = SingleModelSpectrumChannel;

inline void
RemoveRx(const Ptr<SpectrumChannel>& channel, const Ptr<SpectrumPhy>& phy)
{
    channel->RemoveRx(phy);
}

inline bool
HasAntenna(const Ptr<SpectrumPhy>& phy)
{
    return bool(phy->GetAntenna());
}

#else

static inline void
ErasePhy(SingleModelSpectrumChannel& channel, const Ptr<SpectrumPhy>& phy)
{
    auto& phys = Reach(ChannelPhys(), channel);
    phys.erase(std::remove(phys.begin(), phys.end(), phy), phys.end());
}

class ChannelBase : public SingleModelSpectrumChannel
{
  public:
    virtual void RemoveRx(Ptr<SpectrumPhy> phy)
    {
        ErasePhy(*this, phy);
    }
};

static inline void
RemoveRx(const Ptr<SpectrumChannel>& channel, const Ptr<SpectrumPhy>& phy)
{
    auto single = DynamicCast<SingleModelSpectrumChannel>(channel);
    NS_ABORT_MSG_UNLESS(single, "ns-3.35 cannot take a stock device off this kind of channel");
    auto ours = DynamicCast<ChannelBase>(single);
    ours ? ours->RemoveRx(phy) : ErasePhy(*single, phy);
}

inline bool
HasAntenna(const Ptr<SpectrumPhy>& phy)
{
    return bool(phy->GetRxAntenna());
}

#endif

/// Whether RemoveRx works on this channel.
inline bool
CanRemoveRx(const Ptr<SpectrumChannel>& channel)
{
    return TDMA_NS3_MINOR >= 36 || DynamicCast<SingleModelSpectrumChannel>(channel);
}

static inline void
SetTxPowerDbm(const Ptr<Phy>& phy, double dbm)
{
    phy->SetTxPowerSpectralDensity(
        wpan::LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(dbm, GetChannelNumber(phy)));
}

/// Only while the PHY is off. It forgets the signals on the air, and its power.
inline void
SetChannelNumber(const Ptr<Phy>& phy, uint8_t number)
{
#if TDMA_NS3_MINOR >= 42
    auto attributes = Create<wpan::PhyPibAttributes>();
#elif TDMA_NS3_MINOR >= 39
    auto attributes = Create<LrWpanPhyPibAttributes>();
#else
    LrWpanPhyPibAttributes storage;
    auto* attributes = &storage;
#endif
    attributes->phyCurrentChannel = number;
    phy->PlmeSetAttributeRequest(wpan::phyCurrentChannel, attributes);
#if TDMA_NS3_MINOR < 37
    // These releases leave the noise on the old channel, so the new one would have none.
    phy->SetNoisePowerSpectralDensity(
        wpan::LrWpanSpectrumValueHelper().CreateNoisePowerSpectralDensity(number));
#endif
}

/// The stock MAC cannot be stopped, so this is how its node is switched off.
static inline void
TakeOffTheAir(const Ptr<Phy>& phy)
{
    RemoveRx(phy->GetChannel(), phy);
    phy->SetChannel(CreateObject<SingleModelSpectrumChannel>());
}

inline void
PutOnTheAir(const Ptr<Phy>& phy, const Ptr<SpectrumChannel>& channel)
{
    phy->SetChannel(channel);
    channel->AddRx(phy);
}

/// Has the PHY call \p sink with each frame, once it is free to be told to send.
inline void
SetFrameSink(const Ptr<Phy>& phy, const std::function<void(const Ptr<Packet>& psdu)>& sink)
{
    struct Holder : SimpleRefCount<Holder>
    {
        std::function<void(const Ptr<Packet>& psdu)> sink;

#if TDMA_NS3_MINOR >= 47
        void Call(uint32_t /* length */, Ptr<Packet> psdu, uint8_t /* lqi */, int8_t /* rssi */)
#else
        void Call(uint32_t /* length */, Ptr<Packet> psdu, uint8_t /* lqi */)
#endif
        {
#if TDMA_NS3_MINOR >= 37
            sink(psdu);
#else
            Simulator::ScheduleNow(&Holder::Deliver, Ptr<Holder>(this), psdu);
#endif
        }

        void Deliver(Ptr<Packet> psdu) const
        {
            sink(psdu);
        }
    };

    auto holder = Create<Holder>();
    holder->sink = sink;
    phy->SetPdDataIndicationCallback(MakeCallback(&Holder::Call, holder));
}

/// Answers a channel's questions for another PHY, which must outlive its use.
class PhyStandIn : public SpectrumPhy
{
  public:
    explicit PhyStandIn(Phy* phy)
        : m_phy(phy)
    {
    }

    Phy* GetPhy() const
    {
        return m_phy;
    }

    void SetDevice(Ptr<NetDevice> device) override
    {
        m_phy->SetDevice(device);
    }

    Ptr<NetDevice> GetDevice() const override
    {
        return m_phy->GetDevice();
    }

    void SetMobility(Ptr<MobilityModel> mobility) override
    {
        m_phy->SetMobility(mobility);
    }

    Ptr<MobilityModel> GetMobility() const override
    {
        return m_phy->GetMobility();
    }

    void SetChannel(Ptr<SpectrumChannel> channel) override
    {
        m_phy->SetChannel(channel);
    }

    Ptr<const SpectrumModel> GetRxSpectrumModel() const override
    {
        return m_phy->GetRxSpectrumModel();
    }

#if TDMA_NS3_MINOR >= 36
    Ptr<Object> GetAntenna() const override
    {
        return m_phy->GetAntenna();
    }
#else
    Ptr<AntennaModel> GetRxAntenna() const override
    {
        return m_phy->GetRxAntenna();
    }
#endif

  private:
    Phy* m_phy;
};

/// By its noise, which is what SetRxSensitivity changes on the releases that have it.
static inline double
GetSensitivityDbm(const Ptr<Phy>& phy)
{
    static const double usualWatts =
        GetWatts(wpan::LrWpanSpectrumValueHelper().CreateNoisePowerSpectralDensity(11), 11);
    double ratio =
        GetWatts(phy->GetNoisePowerSpectralDensity(), GetChannelNumber(phy)) / usualWatts;
    return SENSITIVITY_DBM + std::round(1000 * std::log10(ratio)) / 100;
}

/// Later releases' helper cannot be destroyed unless it has installed a device, or has a channel.
struct StockHelper : LrWpanHelper
{
    StockHelper()
    {
        SetChannel(CreateObject<SingleModelSpectrumChannel>());
    }
};

/// Gives stock devices their PAN id and the short addresses 1, 2, and so on.
inline void
AssociateStockToPan(const NetDeviceContainer& devices, uint16_t panId)
{
#if TDMA_NS3_MINOR >= 38
    StockHelper().CreateAssociatedPan(devices, panId);
#else
    StockHelper().AssociateToPan(devices, panId);
#endif
}

template <typename Enum, typename Class>
Ptr<const AttributeAccessor>
MakeEnumMemberAccessor(Enum Class::*member)
{
#if TDMA_NS3_MINOR >= 41
    return MakeEnumAccessor<Enum>(member);
#else
    return MakeEnumAccessor(member);
#endif
}

/// False if nothing is connected to a trace source, on the releases that tell.
template <typename Source>
bool
MayBeHeard([[maybe_unused]] const Source& source)
{
#if TDMA_NS3_MINOR >= 36
    return !source.IsEmpty();
#else
    return true;
#endif
}

/// How CommandLine hands a value to a callback.
using FlagText = std::conditional_t<TDMA_NS3_MINOR >= 38, const std::string&, std::string>;

/// How Ipv6RoutingProtocol::RouteInput takes its callbacks.
template <typename Callback>
using RouteCallback = std::conditional_t<TDMA_NS3_MINOR >= 39, const Callback&, Callback>;

/// The application that pings, by name, and its attributes for the target, the count and the size.
#if TDMA_NS3_MINOR >= 38
inline constexpr std::array PING{"ns3::Ping", "Destination", "Count", "Size"};
using PingTarget = AddressValue;
#else
inline constexpr std::array PING{"ns3::Ping6", "RemoteIpv6", "MaxPackets", "PacketSize"};
using PingTarget = Ipv6AddressValue;
#endif

} // namespace ns3::tdma

#endif
