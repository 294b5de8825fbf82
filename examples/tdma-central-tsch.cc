// SPDX-License-Identifier: GPL-2.0-only
// A central scheduler for TSCH on a line. Every two seconds it reads each node's queue and each
// cell's counts. A link with a backlog gets another cell, and one that could do without a cell
// loses it.

#include "ns3/core-module.h"
#include "ns3/lr-wpan-tdma-module.h"

#include <iostream>
#include <numeric>

using namespace ns3;

namespace
{

constexpr uint32_t NODES = 5;
constexpr uint16_t FRAME = 31;
constexpr double PERIOD_S = 2;

/// Node i sends to node i - 1. No slot is given twice, and slot 0 is left to the shared cell.
class Controller
{
  public:
    explicit Controller(const NetDeviceContainer& devices)
        : m_devices(devices),
          m_free(FRAME - 1)
    {
        std::iota(m_free.begin(), m_free.end(), 1);
        for (uint32_t node = 1; node < NODES; node++)
        {
            Add(node);
        }
    }

    void Decide()
    {
        for (uint32_t node = 1; node < NODES; node++)
        {
            Ptr<TdmaMac> mac = TdmaHelper::GetMac(m_devices.Get(node));
            std::vector<TdmaTschCell> cells = GetCells(node);
            double sent = 0;
            for (const TdmaTschCell& cell : cells)
            {
                sent += static_cast<double>(mac->GetTsch().GetCounts(cell).sent);
            }
            double busyCells = sent * FRAME * mac->GetSlotDuration().GetSeconds() / PERIOD_S;
            if (mac->GetQueue().size() > 2 && !m_free.empty())
            {
                Add(node);
            }
            else if (cells.size() > 1 && busyCells <= static_cast<double>(cells.size() - 1))
            {
                TdmaHelper::RemoveTschCell(m_devices.Get(node),
                                           m_devices.Get(node - 1),
                                           cells.back().slotOffset,
                                           FRAME,
                                           0);
                m_free.push_back(cells.back().slotOffset);
            }
            mac->GetTsch().ResetCounts();
        }
        Simulator::Schedule(Seconds(PERIOD_S), &Controller::Decide, this);
    }

    void Print() const
    {
        std::cout << Simulator::Now().GetSeconds() << " s, cells on each link:";
        for (uint32_t node = 1; node < NODES; node++)
        {
            std::cout << " " << GetCells(node).size();
        }
        std::cout << "\n";
    }

  private:
    void Add(uint32_t node)
    {
        TdmaHelper::AddTschCell(m_devices.Get(node),
                                m_devices.Get(node - 1),
                                m_free.back(),
                                FRAME,
                                0);
        m_free.pop_back();
    }

    /// Those that the node sends in.
    std::vector<TdmaTschCell> GetCells(uint32_t node) const
    {
        std::vector<TdmaTschCell> cells;
        for (const TdmaTschCell& cell :
             TdmaHelper::GetMac(m_devices.Get(node))->GetTsch().GetAddedCells())
        {
            if (cell.options == TDMA_CELL_SEND)
            {
                cells.push_back(cell);
            }
        }
        return cells;
    }

    NetDeviceContainer m_devices;
    std::vector<uint16_t> m_free;
};

} // namespace

int
main(int argc, char** argv)
{
    CommandLine(__FILE__).Parse(argc, argv);
    std::vector<TdmaPlace> places(NODES);
    std::vector<uint32_t> parents(NODES);
    for (uint32_t i = 1; i < NODES; i++)
    {
        places[i].position.x = 20.0 * i;
        parents[i] = i - 1;
    }

    TdmaHelper tdma;
    tdma.SetChannel(TdmaHelper::CreateDiskChannel(30));
    tdma.EnableTsch("tsch-fixed");
    tdma.SetMacAttribute("FixedSharedFrame", UintegerValue(FRAME));
    tdma.SetMacAttribute("StartJoined", BooleanValue(true));
    NetDeviceContainer devices = tdma.Install(TdmaCreateNodes(places));
    TdmaRoutingHelper routing("ideal");
    routing.Install(devices, 0);
    routing.SetParents(parents);

    Controller controller(devices);
    TdmaTrafficHelper traffic(Seconds(0.25), 40);
    traffic.InstallConvergecast(devices, routing);
    routing.WhenRouted([&] {
        traffic.Start(Seconds(60));
        controller.Decide();
    });
    for (double seconds : {0, 50, 100})
    {
        Simulator::Schedule(Seconds(seconds), &Controller::Print, &controller);
    }

    TdmaReportHelper report;
    report.Install(devices);
    Simulator::Stop(Seconds(101));
    Simulator::Run();
    std::cout << report.GetSummary().text;
    Simulator::Destroy();
    return 0;
}
