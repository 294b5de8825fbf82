// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIGNAL_MAP_H
#define TDMA_SIGNAL_MAP_H

#include "tdma-cell-grid.h"
#include "tdma-link-table.h"
#include "tdma-loss-profile.h"

#include "ns3/simple-ref-count.h"
#include "ns3/spectrum-signal-parameters.h"

#include <deque>
#include <memory>
#include <optional>

namespace ns3
{

/**
 * Which signals are on the air where. A signal's power is known link by link in its near region,
 * and only as part of a sum beyond. On a TdmaLinkTable, the near region is the sender's links.
 * Foreign signals, which are no LR-WPAN frames, are few and can be far louder, so they are near
 * everywhere. Places are the indices of the mobility models. Times are in ns.
 */
class TdmaSignalMap
{
  public:
    static constexpr uint8_t FIRST_CHANNEL = 11;

    struct Signal : SimpleRefCount<Signal>
    {
        virtual ~Signal() = default;

        Ptr<SpectrumSignalParameters> params;
        uint32_t source{0};
        int64_t start{0};
        int64_t end{0};
        std::array<double, 16> watts{}; ///< Sent in each of the band's channels.
        /// To the places of the near region, filled as needed. Shared by frames if it cannot
        /// change.
        std::shared_ptr<std::vector<float>> gains;
        uint8_t channel{0}; ///< Of an LR-WPAN frame. 0 for a foreign signal.
        bool isFar{false};  ///< Whether the sums of distant cells hold it now.
    };

    /// A signal at one place.
    struct Arrival
    {
        Signal* signal;
        double watts;
        int64_t start;
        int64_t end;
        double excess; ///< TdmaLinkTable::State::excessDb, as a factor.
        bool isFrame;  ///< On this channel, so that a radio could lock on to it.

        /// Its power as interference to a frame that has this excess.
        double Against(double frameExcess) const
        {
            return watts * excess / frameExcess;
        }
    };

    struct Link
    {
        uint32_t place;
        double gain;
    };

    struct Medium
    {
        Ptr<PropagationLossModel> loss;
        double maxLossDb;
        double nsPerMetre;
        double leak; ///< The share of a frame's power that a radio feels on the next channel.
    };

    /// Whether a map can be laid out for this chain of loss models.
    static bool Suits(const Ptr<PropagationLossModel>& loss);

    /**
     * Lays out cells for these places, so that every link with a gain of \p weakestGain is near.
     * Signals on the air stay there.
     */
    void Index(const Medium& medium,
               const std::vector<Ptr<MobilityModel>>& places,
               double weakestGain);
    /// Whether a place may have moved too far from where it was indexed.
    bool IsStale(int64_t now) const;
    /// Looks at the places now and then, since a model can speed up without telling anyone.
    void Watch(int64_t now);
    void OnCourseChange(uint32_t place);
    /// Whether every link keeps its gain.
    bool IsSteady() const;

    void Add(const Ptr<Signal>& signal);
    /// The links from the signal's source of at least the weakest gain, to places that are \p
    /// wanted.
    void GetLinks(Signal& signal,
                  const std::function<bool(uint32_t place)>& wanted,
                  std::vector<Link>& links);
    /// The same for all places, if they cannot change and a signal has been sent from there.
    /// Otherwise null.
    const std::vector<Link>* GetKnownLinks(uint32_t source) const;
    /// The same, without the need for a signal.
    const std::vector<Link>* GetSteadyLinks(uint32_t source);
    /// Others' near signals that are at \p place at any time after \p since: the frames, oldest
    /// first, and then the foreign ones.
    const std::vector<Arrival>& GetArrivals(uint32_t place, uint8_t channel, int64_t since);
    /// The sum of those but \p except, or more.
    double GetMostWatts(uint32_t place, uint8_t channel, int64_t since, const Signal* except);
    /// The excess of the arrival of \p signal, or 1 if it is not among them.
    static double FindExcess(const std::vector<Arrival>& arrivals, const Signal* signal);
    double GetFarWatts(uint32_t place, uint8_t channel, int64_t now);
    int64_t GetDelay(uint32_t from, uint32_t to) const;
    /// The last start of a signal anywhere before \p time, within the longest frame.
    int64_t GetLastStartBefore(int64_t time) const;

  private:
    struct Place
    {
        Ptr<MobilityModel> mobility;
        Vector position;
        uint32_t cell{0};
        uint32_t rank{0}; ///< Within its cell.
        std::shared_ptr<std::vector<float>> gains;
        std::shared_ptr<std::vector<float>> foreignGains; ///< To all places.
        std::optional<std::vector<Link>> links;
    };

    /// A cell of a near region, and where its places start in that region's gains.
    struct Part
    {
        uint32_t cell;
        uint32_t offset;
        const TdmaLinkTable::Link* link; ///< On a table, where each place is a cell.
    };

    struct Nearby
    {
        Ptr<Signal> signal;
        int64_t end;
        uint32_t offset;
        float excess;
    };

    struct Cell
    {
        std::vector<uint32_t> places;
        std::vector<Part> region;
        uint32_t regionPlaces{0};
        std::vector<Nearby> signals;
    };

    double ChooseCellM(const TdmaLossProfile& profile) const;
    void LayOutGrid(const TdmaLossProfile& profile);
    void LayOutTable();
    std::shared_ptr<std::vector<float>> GetGains(uint32_t source);
    void RegisterForeign(Signal& signal);
    /// Fills in the signal's gain on a link of the table, and returns its excess.
    float ReadTable(Signal& signal, const Part& part) const;
    /// What a radio on this channel feels of a signal, before the path's loss.
    double GetFeltWatts(const Signal& signal, uint8_t channel) const;
    /// Calls \p visit with each signal that may be at \p place after \p since, its power and its
    /// excess.
    template <typename Visit>
    void VisitNear(uint32_t place, uint8_t channel, int64_t since, Visit visit);
    void Register(const Ptr<Signal>& signal);
    float FindGain(uint32_t source, uint32_t place) const;
    /// The same, from the signal's gains at \p index once it has been found.
    double GetGain(Signal& signal, uint32_t index, uint32_t place);
    void SetFar(Signal& signal, bool isFar);
    void Advance(int64_t now);

    Ptr<PropagationLossModel> m_loss;
    Ptr<TdmaLinkTable> m_table; ///< The same, if it is one. There is no grid then.
    double m_leak{0};
    bool m_varies{false}; ///< A link's gain, though its ends stay in place.
    double m_leastGain{0};
    double m_nsPerMetre{0};
    double m_weakestGain{0};
    std::optional<TdmaCellGrid> m_grid;
    std::vector<Place> m_places;
    std::vector<Cell> m_cells;
    bool m_moves{false};
    bool m_jumped{false};
    double m_topSpeed{0};
    int64_t m_indexed{0};
    int64_t m_longestDelay{0}; ///< Within a near region.
    int64_t m_watched{0};
    std::vector<Ptr<Signal>> m_recent;  ///< By start.
    std::vector<Ptr<Signal>> m_foreign; ///< By start.
    size_t m_siftAt{0};
    std::deque<Ptr<Signal>> m_starting;         ///< Not yet in the far sums.
    std::multimap<int64_t, Ptr<Signal>> m_ends; ///< In the far sums.
    std::vector<Arrival> m_arrivals;
};

} // namespace ns3

#endif
