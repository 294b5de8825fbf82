// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-node-log.h"

#include "ns3/simulator.h"
#include "ns3/tdma-device-view.h"
#include "ns3/tdma-frame.h"

namespace ns3::tdma
{

NodeLog::NodeLog(const Network& network)
    : m_nodes(network.devices.GetN())
{
    for (uint32_t i = 0; i < m_nodes.size(); i++)
    {
        TdmaDeviceView* view = PeekPointer(TdmaDeviceView::Get(network.devices.Get(i)));
        Node& node = m_nodes[i];

        TdmaDeviceView::Listener listener;
        // Our device tells of a packet before it is in the queue, and the stock one after.
        size_t entering = network.macs[i] ? 1 : 0;
        listener.queued = [view, entering, &node](const TdmaTxItem&) {
            node.peakQueue = std::max(node.peakQueue, view->GetQueueLength() + entering);
        };
        listener.sending = [&node](const TdmaTxItem& item) {
            node.sent++;
            if (!TdmaIsGroup(item.destination))
            {
                node.sentUnicast++;
                node.nextHop = item.destination;
            }
        };
        listener.switched = [this, i](bool isOn) {
            m_switches.push_back({Simulator::Now(), i, isOn});
        };
        view->Subscribe(listener);
    }
}

void
NodeLog::OpenWindow()
{
    for (Node& node : m_nodes)
    {
        node.sent = node.sentUnicast = 0;
        node.peakQueue = 0;
    }
}

const std::vector<NodeLog::Node>&
NodeLog::GetNodes() const
{
    return m_nodes;
}

const std::vector<NodeLog::Switch>&
NodeLog::GetSwitches() const
{
    return m_switches;
}

} // namespace ns3::tdma
