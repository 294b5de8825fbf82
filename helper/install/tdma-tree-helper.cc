// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-tree-helper.h"

#include "tdma/tree.h"

#include "ns3/boolean.h"
#include "ns3/node.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/tdma-device-view.h"
#include "ns3/tdma-lr-wpan-net-device.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace
{

constexpr uint32_t START_ROUNDS = 20;
constexpr double START_ROUND_S = 0.2;
constexpr double ROUND_S = 2;
/// Under contention, packets are often lost on links that are sound.
constexpr uint8_t PATIENCE = 6;
constexpr double POLL_S = 0.05;
/// A dozen neighbours then fill an eighth of the cells that they share. With more, collisions pass
/// for weak links.
constexpr double SHARED_CELLS_PER_ROUND = 96;

} // namespace

class TdmaTreeHelper::Router : public std::enable_shared_from_this<Router>
{
  public:
    Router(const Ptr<NetDevice>& device, bool isSink, double leastDbm)
        : m_device(PeekPointer(device)),
          m_view(PeekPointer(TdmaDeviceView::Get(device))),
          m_isSink(isSink),
          m_leastDbm(leastDbm)
    {
        if (auto ours = DynamicCast<TdmaLrWpanNetDevice>(device))
        {
            m_mac = PeekPointer(ours->GetMac());
            m_mac->SetAttribute("Sink", BooleanValue(isSink));
        }
        Reset();
    }

    void Start()
    {
        if (HasCells())
        {
            return;
        }
        NS_ABORT_MSG_IF(m_device->GetMtu() < TDMA_TREE_MESSAGE_BYTES,
                        "TdmaTreeHelper: its messages need an MTU of 16 bytes");
        auto self = shared_from_this();
        TdmaDeviceView::Listener listener;
        listener.received = [self](const Ptr<const Packet>& packet, Mac16Address source) {
            self->OnPacket(packet, source);
        };
        listener.finished = [self](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
            if (!reason || reason == TdmaDropReason::NO_ACK)
            {
                tdma_tree_note_sent(&self->m_tree, TdmaAddressToInt(item.destination), !reason);
                self->TellParent();
            }
        };
        m_view->Subscribe(listener);
        if (!m_mac)
        {
            // As a radio measures it: all the power at the start of the frame.
            TdmaConnect<Ptr<const Packet>>(m_view->GetPhy(),
                                           "PhyRxBegin",
                                           [self](const Ptr<const Packet>&) {
                                               self->m_lastDbm =
                                                   tdma::GetSignalDbm(self->m_view->GetPhy());
                                           });
        }
        Simulator::ScheduleWithContext(m_device->GetNode()->GetId(), Time(), [self] {
            self->ScheduleRound();
        });
    }

    bool IsSettled() const
    {
        if (HasCells() || !m_view->IsAlive())
        {
            return !m_view->IsAlive() || m_mac->GetState() == TdmaState::READY;
        }
        if (HasTsch() && m_mac->GetState() != TdmaState::READY)
        {
            return true;
        }
        return m_rounds > START_ROUNDS && (m_tree.own.has_route || tdma_tree_is_cut_off(&m_tree));
    }

    std::optional<Mac16Address> GetParent() const
    {
        if (HasCells())
        {
            return m_mac->GetParent();
        }
        bool hasOne = m_view->IsAlive() && m_tree.own.parent != TDMA_NO_PARENT &&
                      !tdma_tree_is_cut_off(&m_tree);
        return hasOne ? std::optional(TdmaAddressFromInt(m_tree.own.parent)) : std::nullopt;
    }

    bool HasCells() const
    {
        return m_mac && m_mac->HasCells();
    }

    bool HasTsch() const
    {
        return m_mac && m_mac->HasTsch();
    }

    Ptr<UniformRandomVariable> random{CreateObject<UniformRandomVariable>()};
    uint64_t messages{0};

  private:
    void Reset()
    {
        auto draw = [](void* self) {
            return static_cast<Router*>(self)->random->GetInteger(0, UINT32_MAX - 1);
        };
        tdma_tree_config config{TdmaAddressToInt(m_view->GetAddress()),
                                m_isSink,
                                PATIENCE,
                                draw,
                                this};
        m_neighbors.resize(HasCells() ? 0 : 64);
        tdma_tree_init(&m_tree,
                       &config,
                       m_neighbors.data(),
                       static_cast<uint16_t>(m_neighbors.size()));
        m_rounds = 0;
    }

    void TellParent()
    {
        if (HasTsch() && std::exchange(m_toldParent, m_tree.own.parent) != m_tree.own.parent)
        {
            m_mac->SetNextHop(TdmaAddressFromInt(m_toldParent));
        }
    }

    void ScheduleRound()
    {
        // A message must not take most of a node's slots.
        double frameS = m_mac && m_mac->GetSendingRate() > 0 ? 1 / m_mac->GetSendingRate() : 0;
        double roundS = m_rounds <= START_ROUNDS ? std::max(START_ROUND_S, 2 * frameS)
                                                 : std::max(ROUND_S, 8 * frameS);
        // TSCH's nodes join far apart in time, so their rounds must have the same length
        // throughout.
        roundS = HasTsch()
                     ? std::max(ROUND_S,
                                SHARED_CELLS_PER_ROUND * m_mac->GetBroadcastPeriod().GetSeconds())
                     : roundS;
        Simulator::Schedule(Seconds(roundS * random->GetValue(0.75, 1.25)),
                            [self = shared_from_this()] { self->EndRound(); });
    }

    void EndRound()
    {
        if (!m_view->IsAlive() || (m_rounds == 0 && m_mac && m_mac->GetState() != TdmaState::READY))
        {
            Reset();
        }
        else
        {
            std::array<uint8_t, TDMA_TREE_MESSAGE_BYTES> bytes{};
            tdma_writer out{bytes.data(), bytes.size(), 0, false};
            m_tree.is_starting = ++m_rounds <= START_ROUNDS;
            tdma_tree_end_round(&m_tree);
            TellParent();
            tdma_put_header(&out, TDMA_MSG_TREE);
            tdma_tree_compose(&m_tree, &out);
            messages++;
            m_device->Send(Create<Packet>(bytes.data(), bytes.size()), m_device->GetBroadcast(), 0);
        }
        ScheduleRound();
    }

    void OnPacket(const Ptr<const Packet>& packet, Mac16Address source)
    {
        std::array<uint8_t, TDMA_TREE_MESSAGE_BYTES> bytes{};
        tdma_reader in{bytes.data(), packet->CopyData(bytes.data(), bytes.size()), 0, false};
        unsigned type = 0;
        if (!tdma_get_header(&in, &type) || type != TDMA_MSG_TREE)
        {
            return;
        }
        m_lastDbm = HasTsch() ? m_mac->GetLastRssiDbm() : m_lastDbm;
        bool isUsable = false;
        if (m_mac && !HasTsch())
        {
            std::vector<Mac16Address> receivers = m_mac->GetReceivers();
            isUsable = std::binary_search(receivers.begin(), receivers.end(), source);
        }
        else
        {
            // Interference only ever adds to a reading, so one that is too weak is believed more.
            double& dbm = m_strengths.try_emplace(source, m_lastDbm).first->second;
            dbm += (m_lastDbm - dbm) / (m_lastDbm < dbm ? 1 : 8);
            isUsable = dbm >= m_leastDbm - 0.005;
        }
        tdma_tree_receive(&m_tree, TdmaAddressToInt(source), isUsable, &in);
    }

    NetDevice* m_device;
    TdmaDeviceView* m_view;
    TdmaMac* m_mac{nullptr};
    bool m_isSink;
    double m_leastDbm;
    double m_lastDbm{0};
    std::map<Mac16Address, double> m_strengths;
    tdma_tree m_tree{};
    std::vector<tdma_tree_neighbor> m_neighbors;
    uint32_t m_rounds{0};
    uint16_t m_toldParent{TDMA_NO_PARENT};
};

void
TdmaTreeHelper::Install(const NetDeviceContainer& devices, uint32_t sink, double leastDbm)
{
    NS_ABORT_MSG_IF(sink >= devices.GetN() || !m_routers.empty(),
                    "TdmaTreeHelper: it is installed once, on devices that include the sink");
    m_sink = sink;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        m_indices[TdmaDeviceView::Get(devices.Get(i))->GetAddress()] = i;
        m_routers.emplace_back(std::make_shared<Router>(devices.Get(i), i == sink, leastDbm))
            ->Start();
    }
}

int64_t
TdmaTreeHelper::AssignStreams(int64_t stream)
{
    for (const auto& router : m_routers)
    {
        router->random->SetStream(stream++);
    }
    return static_cast<int64_t>(m_routers.size());
}

void
TdmaTreeHelper::WhenRouted(const std::function<void()>& callback) const
{
    Poll(std::make_shared<const Routers>(m_routers), callback);
}

void
TdmaTreeHelper::Poll(const std::shared_ptr<const Routers>& routers,
                     const std::function<void()>& callback)
{
    if (std::all_of(routers->begin(), routers->end(), [](const auto& router) {
            return router->IsSettled();
        }))
    {
        Simulator::ScheduleNow([callback] { callback(); });
        return;
    }
    Simulator::Schedule(Seconds(POLL_S), [routers, callback] { Poll(routers, callback); });
}

std::optional<Address>
TdmaTreeHelper::GetNextHop(uint32_t node) const
{
    const Router& router = *m_routers.at(node);
    std::optional<Mac16Address> hop =
        router.HasCells() && node != m_sink ? TdmaMac::GetParentAlias() : router.GetParent();
    return hop ? std::optional<Address>(*hop) : std::nullopt;
}

std::vector<uint32_t>
TdmaTreeHelper::GetParents() const
{
    std::vector<uint32_t> parents;
    for (const auto& router : m_routers)
    {
        auto found = m_indices.find(router->GetParent().value_or(Mac16Address::GetBroadcast()));
        parents.push_back(found == m_indices.end() ? static_cast<uint32_t>(parents.size())
                                                   : found->second);
    }
    return parents;
}

uint32_t
TdmaTreeHelper::GetSink() const
{
    return m_sink;
}

uint64_t
TdmaTreeHelper::GetMessageCount() const
{
    uint64_t count = 0;
    for (const auto& router : m_routers)
    {
        count += router->messages;
    }
    return count;
}

} // namespace ns3
