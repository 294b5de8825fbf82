// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-device-view.h"

#include "ns3/boolean.h"
#include "ns3/simulator.h"
#include "ns3/tdma-energy-model.h"
#include "ns3/tdma-lr-wpan-net-device.h"
#include "ns3/tdma-receiver.h"
#include "ns3/tdma-trace.h"

#include <deque>
#include <map>
#include <utility>

namespace ns3
{
namespace
{

using Addresses = std::vector<Mac16Address>;

class OwnView : public TdmaDeviceView
{
  public:
    explicit OwnView(const Ptr<TdmaLrWpanNetDevice>& device)
        : m_mac(device->GetMac()),
          m_phy(device->GetPhy())
    {
        using Item = const TdmaTxItem&;
        TdmaConnect<Item>(m_mac, "MacTxEnqueue", [this](Item item) {
            Tell(&Listener::queued, item);
        });
        TdmaConnect<Item>(m_mac, "MacTx", [this](Item item) { Tell(&Listener::sending, item); });
        TdmaConnect<Item>(m_mac, "MacTxOk", [this](Item item) {
            Tell(&Listener::finished, item, std::nullopt);
        });
        TdmaConnect<Item, TdmaDropReason>(
            m_mac,
            "MacTxDrop",
            [this](Item item, TdmaDropReason why) { Tell(&Listener::finished, item, why); });
        TdmaConnect<Ptr<const Packet>, Mac16Address>(
            m_mac,
            "MacRx",
            [this](const Ptr<const Packet>& packet, Mac16Address source) {
                Tell(&Listener::received, packet, source);
            });
        TdmaConnect<Ptr<const Packet>>(m_mac, "FrameTx", [this](const Ptr<const Packet>& psdu) {
            Tell(&Listener::transmitting, psdu->GetUid(), m_mac->GetChannelNumber());
        });
        TdmaConnect<bool>(m_mac, "Power", [this](bool isOn) { Tell(&Listener::switched, isOn); });
    }

    Ptr<tdma::Phy> GetPhy() const override
    {
        return m_phy;
    }

    Mac16Address GetAddress() const override
    {
        return m_mac->GetShortAddress();
    }

    Ptr<TdmaMac> GetMac() const override
    {
        return m_mac;
    }

    size_t GetQueueLength() const override
    {
        return m_mac->GetQueueLength();
    }

    bool UsesAcks() const override
    {
        return m_mac->HasTsch() || m_mac->GetSettings().UsesAcks();
    }

    void SetReceivers(const Addresses& receivers) override
    {
        m_mac->SetReceivers(receivers);
    }

    Addresses GetReceivers() const override
    {
        return m_mac->GetReceivers();
    }

    Addresses GetGroupReceivers() const override
    {
        return m_mac->GetGroupReceivers();
    }

    void SetPowered(bool isOn) override
    {
        m_mac->SetPowered(isOn);
    }

  private:
    bool HasFailed() const override
    {
        return m_mac->GetState() == TdmaState::FAILED;
    }

    bool IsSwitchedOn() const override
    {
        return m_mac->IsPowered();
    }

    Ptr<TdmaMac> m_mac;
    Ptr<tdma::Phy> m_phy;
};

/// Follows the stock MAC's queue, whose traces give neither times nor reasons.
class StockView : public TdmaDeviceView
{
  public:
    explicit StockView(const Ptr<tdma::StockDevice>& device)
        : m_mac(device->GetMac()),
          m_phy(device->GetPhy())
    {
        for (auto [name, sink] : {std::pair{"MacTxEnqueue", &StockView::OnEnqueue},
                                  {"MacTx", &StockView::OnTx},
                                  {"MacTxOk", &StockView::OnOk},
                                  {"MacTxDrop", &StockView::OnDrop},
                                  {"MacRx", &StockView::OnRx}})
        {
            TdmaConnect<Psdu>(m_mac, name, [this, sink = sink](const Psdu& psdu) {
                std::optional<TdmaFrame> frame = TdmaFrame::Parse(psdu);
                if (frame && frame->kind != TdmaFrame::ACK)
                {
                    (this->*sink)(psdu, *frame);
                }
            });
        }
    }

    Ptr<tdma::Phy> GetPhy() const override
    {
        return m_phy;
    }

    Mac16Address GetAddress() const override
    {
        return m_mac->GetShortAddress();
    }

    size_t GetQueueLength() const override
    {
        return m_queue.size() + m_finishing;
    }

    bool UsesAcks() const override
    {
        BooleanValue usesAcks;
        GetObject<NetDevice>()->GetAttribute("UseAcks", usesAcks);
        return usesAcks.Get();
    }

    void SetReceivers(const Addresses& receivers) override
    {
        m_receivers = receivers;
    }

    Addresses GetReceivers() const override
    {
        return m_receivers;
    }

    Addresses GetGroupReceivers() const override
    {
        return m_receivers;
    }

    void SetPowered(bool isOn) override
    {
        auto energy = GetObject<TdmaEnergyModel>();
        if (isOn == IsSwitchedOn() || (energy && energy->IsDepleted()))
        {
            return;
        }
        if (isOn)
        {
            tdma::PutOnTheAir(m_phy, std::exchange(m_leftChannel, nullptr));
            if (auto receiver = m_phy->GetObject<TdmaReceiver>())
            {
                receiver->Interpose();
            }
        }
        else
        {
            m_leftChannel = m_phy->GetChannel();
            tdma::TakeOffTheAir(m_phy);
        }
        if (energy)
        {
            energy->SetPowered(isOn);
        }
        Tell(&Listener::switched, isOn);
    }

  private:
    using Psdu = Ptr<const Packet>;

    struct Entry
    {
        Psdu psdu;
        TdmaTxItem item;
        uint32_t tries;
    };

    bool HasFailed() const override
    {
        return false;
    }

    bool IsSwitchedOn() const override
    {
        return !m_leftChannel;
    }

    bool IsHead(const Psdu& psdu) const
    {
        return !m_queue.empty() && m_queue.front().psdu == psdu;
    }

    void OnEnqueue(const Psdu& psdu, const TdmaFrame& frame)
    {
        m_queue.push_back({psdu, {frame.payload, frame.destination, Simulator::Now()}, 0});
        Tell(&Listener::queued, m_queue.back().item);
    }

    void OnTx(const Psdu& psdu, const TdmaFrame& /* frame */)
    {
        if (!IsHead(psdu) || !IsAlive())
        {
            return;
        }
        if (m_queue.front().tries++ == 0)
        {
            Tell(&Listener::sending, m_queue.front().item);
        }
        Tell(&Listener::transmitting, psdu->GetUid(), tdma::GetChannelNumber(m_phy));
    }

    void OnOk(const Psdu& psdu, const TdmaFrame& /* frame */)
    {
        if (IsHead(psdu))
        {
            Finish(std::nullopt);
        }
    }

    void OnDrop(const Psdu& psdu, const TdmaFrame& frame)
    {
        if (!IsHead(psdu))
        {
            Tell(&Listener::finished,
                 TdmaTxItem{frame.payload, frame.destination, Simulator::Now()},
                 TdmaDropReason::QUEUE_FULL);
            return;
        }
        bool triedAll = m_queue.front().tries > m_mac->GetMacMaxFrameRetries();
        Finish(triedAll ? TdmaDropReason::NO_ACK : TdmaDropReason::CHANNEL_BUSY);
    }

    void Finish(std::optional<TdmaDropReason> reason)
    {
        // The sender is done with a broadcast before its end has reached the receivers. This wait
        // is shorter than the spacing that the MAC keeps between frames, so it costs no throughput.
        m_finishing++;
        m_queue.front().item.tries = static_cast<uint8_t>(m_queue.front().tries);
        Simulator::Schedule(MicroSeconds(100), [this, item = m_queue.front().item, reason] {
            m_finishing--;
            Tell(&Listener::finished, item, IsAlive() ? reason : TdmaDropReason::NODE_FAILED);
        });
        m_queue.pop_front();
    }

    /// The stock MAC passes on a retry whose first copy arrived. Here it counts once, as on ours.
    void OnRx(const Psdu& psdu, const TdmaFrame& frame)
    {
        std::pair identity{frame.sequence, psdu->GetUid()};
        auto [last, isFirst] = m_lastReceived.emplace(frame.source, identity);
        if (isFirst || std::exchange(last->second, identity) != identity)
        {
            Tell(&Listener::received, frame.payload, frame.source);
        }
    }

    Ptr<tdma::StockMac> m_mac;
    Ptr<tdma::Phy> m_phy;
    Ptr<SpectrumChannel> m_leftChannel; ///< While the node is switched off.
    Addresses m_receivers;
    std::deque<Entry> m_queue;
    size_t m_finishing{0};
    std::map<Mac16Address, std::pair<uint8_t, uint64_t>> m_lastReceived;
};

} // namespace

TypeId
TdmaDeviceView::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaDeviceView").SetParent<Object>().SetGroupName("LrWpanTdma");
    return tid;
}

Ptr<TdmaDeviceView>
TdmaDeviceView::Find(const Ptr<NetDevice>& device)
{
    Ptr<TdmaDeviceView> view = device->GetObject<TdmaDeviceView>();
    if (view)
    {
        return view;
    }
    if (auto ours = DynamicCast<TdmaLrWpanNetDevice>(device))
    {
        view = CreateObject<OwnView>(ours);
    }
    else if (auto stock = DynamicCast<tdma::StockDevice>(device))
    {
        view = CreateObject<StockView>(stock);
    }
    if (view)
    {
        device->AggregateObject(view);
    }
    return view;
}

Ptr<TdmaDeviceView>
TdmaDeviceView::Get(const Ptr<NetDevice>& device)
{
    Ptr<TdmaDeviceView> view = Find(device);
    NS_ABORT_MSG_UNLESS(view, device->GetInstanceTypeId() << " is neither TDMA nor LR-WPAN");
    return view;
}

void
TdmaDeviceView::Subscribe(Listener listener)
{
    m_listeners.push_back(std::move(listener));
}

void
TdmaDeviceView::Discard(const TdmaTxItem& item, TdmaDropReason reason) const
{
    Tell(&Listener::finished, item, reason);
}

bool
TdmaDeviceView::IsPowered() const
{
    auto energy = GetObject<TdmaEnergyModel>();
    return IsSwitchedOn() && !(energy && energy->IsDepleted());
}

bool
TdmaDeviceView::IsAlive() const
{
    return !HasFailed() && IsPowered();
}

void
TdmaDeviceView::SetSink(bool isSink)
{
    m_isSink = isSink;
}

bool
TdmaDeviceView::IsSink() const
{
    return m_isSink;
}

void
TdmaDeviceView::DoDispose()
{
    Tell(&Listener::disposing);
    m_listeners.clear();
    Object::DoDispose();
}

} // namespace ns3
