// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_HELPER_H
#define TDMA_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/tdma-lr-wpan-net-device.h"
#include "ns3/tdma-schedule-analysis.h"
#include "ns3/trace-helper.h"

#include <functional>

namespace ns3
{

enum class TdmaHardware
{
    IDEAL,  ///< Perfect clocks, exact signal strengths and ns-3's own receiver.
    TYPICAL ///< An ordinary mote, with the upkeep that its clock needs.
};

/**
 * Installs TDMA devices, in the manner of LrWpanHelper. Receivers, streams, readiness and the air
 * capture also work on stock devices, so that one script can compare the two.
 */
class TdmaHelper : public PcapHelperForDevice, public AsciiTraceHelperForDevice
{
  public:
    /// With LrWpanHelper's log-distance loss, on a TdmaFastChannel.
    TdmaHelper();
    /// With true, on a MultiModelSpectrumChannel instead.
    explicit TdmaHelper(bool useMultiModelSpectrumChannel);

    /// The unit-disk model: a frame arrives at full power within the range, and not at all beyond.
    static Ptr<SpectrumChannel> CreateDiskChannel(double rangeM);

    void SetChannel(const Ptr<SpectrumChannel>& channel);
    void SetChannel(const std::string& name);
    Ptr<SpectrumChannel> GetChannel() const;
    /// For the devices installed from now on.
    void SetMacAttribute(const std::string& name, const AttributeValue& value);

    /// For the devices installed from now on. SetMacAttribute can change any part of it afterwards.
    void SetHardware(TdmaHardware hardware);
    /// The attributes of TdmaMac that SetHardware sets.
    static std::vector<std::pair<std::string, Ptr<AttributeValue>>> GetAttributes(
        TdmaHardware hardware);
    /// The same for TdmaRoutingHelper::SetHardware, which stock devices need.
    static TdmaHardwareErrors::Settings GetErrors(TdmaHardware hardware);
    /// Gives TDMA or stock devices the receiver of TdmaHardware::TYPICAL.
    static void EnableCapture(const NetDeviceContainer& devices);
    /// On these TDMA or stock devices, frames that overlap are all lost. For the disk channel.
    static void EnableDestructiveCollisions(const NetDeviceContainer& devices);

    /// For the devices installed from now on: collection on cells, with ACKs, upkeep and a short
    /// phase 2. SetMacAttribute can change any part of it afterwards. One device needs SetSink.
    void EnableCells();
    /// Has the devices installed from now on run TSCH, with the scheduler of this name and 7
    /// retries. One must be made the sink.
    void EnableTsch(const std::string& scheduler);
    /// Gives two TSCH devices the ends of one dedicated cell, before or during the run. False if
    /// they had it. Throws std::invalid_argument for a cell that cannot exist.
    static bool AddTschCell(const Ptr<NetDevice>& sender,
                            const Ptr<NetDevice>& receiver,
                            uint16_t slotOffset,
                            uint16_t frame,
                            uint8_t channelOffset);
    /// False if they did not have it.
    static bool RemoveTschCell(const Ptr<NetDevice>& sender,
                               const Ptr<NetDevice>& receiver,
                               uint16_t slotOffset,
                               uint16_t frame,
                               uint8_t channelOffset);
    /// The attributes of TdmaMac that EnableCells sets.
    static std::vector<std::pair<std::string, Ptr<AttributeValue>>> GetCellAttributes();
    /// Makes a TDMA or stock device a sink, beside any that are sinks already. Call it before
    /// routing is installed.
    static void SetSink(const Ptr<NetDevice>& device);

    /// Each device gets a short address of its own. Attributes that cannot work end the program.
    NetDeviceContainer Install(const NodeContainer& nodes);

    /// ns-3's next short address that is not a multicast address.
    static Mac16Address AllocateAddress();
    /// Sets the PAN id. The addresses stay, unless stock devices share the channel.
    static void AssociateToPan(const NetDeviceContainer& devices, uint16_t panId);
    // The rest of LrWpanHelper's calls, from all releases of ns-3.
    /// Sets the PAN id, and the addresses 1, 2 and so on, unless stock devices share the channel.
    static void CreateAssociatedPan(const NetDeviceContainer& devices, uint16_t panId);
    /// The same, with the first device as \p coordinator. There are no beacons.
    static void AssociateToBeaconPan(const NetDeviceContainer& devices,
                                     uint16_t panId,
                                     Mac16Address coordinator,
                                     uint8_t beaconOrder,
                                     uint8_t superframeOrder);
    static void SetExtendedAddresses(const NetDeviceContainer& devices);
    static void AddMobility(const Ptr<tdma::Phy>& phy, const Ptr<MobilityModel>& mobility);
    static void EnableLogComponents();
    static std::string LrWpanPhyEnumerationPrinter(tdma::PhyStatus status);
    static std::string LrWpanMacStatePrinter(tdma::StockMacState state);

    /// Before Install. The first call replaces the log-distance loss of the helper's own channel.
    template <typename... Attributes>
    void AddPropagationLossModel(const std::string& type, Attributes&&... attributes)
    {
        AddLoss(ObjectFactory(type, std::forward<Attributes>(attributes)...));
    }

    template <typename... Attributes>
    void SetPropagationDelayModel(const std::string& type, Attributes&&... attributes)
    {
        SetDelay(ObjectFactory(type, std::forward<Attributes>(attributes)...));
    }

    /// Has the schedule protect only the links from \p device to \p receivers.
    static void SetReceivers(const Ptr<NetDevice>& device, const NetDeviceContainer& receivers);
    /// The same for all \p devices, to which the indices in \p receivers refer.
    static void SetReceivers(const NetDeviceContainer& devices, const TdmaGraph& receivers);
    /**
     * Gives the nodes a schedule made elsewhere, so that they are ready at once and send no control
     * frame. A node without a slot stays off. The graphs' indices refer to \p devices.
     */
    static void SetSchedule(const NetDeviceContainer& devices,
                            const TdmaSchedule& schedule,
                            const TdmaGraph& receivers);
    static int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream);
    /// Calls \p callback once, when all of \p devices at the same time may send data, have failed
    /// or are off.
    static void WhenReady(const NetDeviceContainer& devices, const std::function<void()>& callback);
    /// One capture of every frame that \p devices send, stamped with its start. Captures
    /// of devices with several channels have the link type IEEE 802.15.4 TAP, which names the
    /// channel.
    static void EnableAirPcap(const std::string& filename, const NetDeviceContainer& devices);
    /// A capture for each stock device, as LrWpanHelper::EnablePcap makes it, but with its writes
    /// checked.
    static void EnableStockPcap(const std::string& prefix, const NetDeviceContainer& devices);
    /// Ends all captures now, and not with Simulator::Destroy. Throws TdmaFileError if one is not
    /// whole.
    static void CloseCaptures();

    /// Ends the program if \p device is of another kind.
    static Ptr<TdmaMac> GetMac(const Ptr<NetDevice>& device);

    void EnablePcapInternal(std::string prefix,
                            Ptr<NetDevice> device,
                            bool promiscuous,
                            bool explicitFilename) override;
    void EnableAsciiInternal(Ptr<OutputStreamWrapper> stream,
                             std::string prefix,
                             Ptr<NetDevice> device,
                             bool explicitFilename) override;

  private:
    void AddLoss(const ObjectFactory& loss);
    void SetDelay(const ObjectFactory& delay);
    void MakeChannel();
    /// The stock helper numbers its devices from 1, so ours move out of the way.
    static void AvoidStockAddresses(const NetDeviceContainer& devices);

    bool m_isMultiModel{false};
    bool m_isChannelFixed{false}; ///< It was given, or has devices.
    std::vector<ObjectFactory> m_losses;
    ObjectFactory m_delay{"ns3::ConstantSpeedPropagationDelayModel"};
    Ptr<SpectrumChannel> m_channel;
    std::vector<std::pair<std::string, Ptr<AttributeValue>>> m_macAttributes;
};

} // namespace ns3

#endif
