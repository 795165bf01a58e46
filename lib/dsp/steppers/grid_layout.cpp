#include "grid_layout.hpp"

namespace modal {
namespace {

/// Each keeps the error of a mode at its edge, at the ends of the chunk, under 2e-6.
struct BandKind {
    int terms;
    int centres;       ///< From one row to the next
    double radius;     ///< In rows
    double most_decay; ///< Nepers a sample
    double cost;       ///< Of a vector of lanes, in operations
};
constexpr std::array<BandKind, 3> band_kinds{
    {{4, 8, 0.105, 0.0003, 75}, {6, 2, 0.5, 0.0015, 95}, {8, 1, 1.12, grid::most_decay, 115}}};
constexpr double band_overhead = 280;
constexpr double group_cost = 190;
constexpr int centre_row = 7;

struct BandTable {
    alignas(64) std::array<float, 4 * grid::band_terms * grid::band_rows> terms_to_rows{};
    alignas(64) std::array<float, 4 * grid::band_terms * grid::band_rows> rows_to_terms{};
};

/// The polynomials that meet each row's Gaussian at Chebyshev's points.
BandTable make_band_table(const BandKind& kind, double centre) {
    const double sharpness = grid::variance * grid::row_angle * grid::row_angle / 2;
    const auto node = [&](int k) { return kind.radius * std::cos(pi * (k + 0.5) / kind.terms); };
    Eigen::Matrix<double, grid::band_terms, grid::band_rows> coefficients = decltype(coefficients)::Zero();
    for (int k = 0; k < kind.terms; ++k) {
        Eigen::Matrix<double, grid::band_terms, 1> lagrange = decltype(lagrange)::Unit(0);
        for (int other = 0; other < kind.terms; ++other)
            for (int power = kind.terms - 1; power >= 0 && other != k; --power)
                lagrange(power) =
                    ((power > 0 ? lagrange(power - 1) : 0) - node(other) * lagrange(power)) / (node(k) - node(other));
        for (int row = 0; row < grid::band_rows; ++row)
            coefficients.col(row) += lagrange * std::sqrt(two_pi * grid::variance) / grid::period *
                                     std::exp(-sharpness * std::pow(centre_row + centre + node(k) - row, 2));
    }
    BandTable table;
    for (Index term = 0; term < 2 * grid::band_terms; ++term)
        for (Index row = term % 2; row < 2 * grid::band_rows; row += 2)
            table.terms_to_rows[term * 2 * grid::band_rows + row] =
                table.rows_to_terms[row * 2 * grid::band_terms + term] =
                    static_cast<float>(coefficients(term / 2, row / 2));
    return table;
}

const BandTable& band_table(Index kind, int centre) {
    // Never destroyed: workers may outlive static destructors.
    static const auto& tables = *new auto([] {
        std::array<std::vector<BandTable>, band_kinds.size()> all;
        for (std::size_t k = 0; k < all.size(); ++k)
            for (int part = 0; part < band_kinds[k].centres; ++part)
                all[k].push_back(make_band_table(band_kinds[k], static_cast<double>(part) / band_kinds[k].centres));
        return all;
    }());
    return tables[kind][centre];
}

GridLayout::Rows whole_vectors(Index first, Index end) {
    constexpr Index rows_at_once = widest_vector / 2;
    first = first / rows_at_once * rows_at_once;
    return first < end ? GridLayout::Rows{first, round_up(end, rows_at_once) - first} : GridLayout::Rows{};
}

} // namespace

GridLayout::GridLayout(Index width) : width_(width) {
    band_table(0, 0);
}

void GridLayout::reserve(const Lanes& lanes) {
    const Index vectors = lanes.stride() / width_;
    groups_.reserve(vectors);
    bands_.reserve(vectors / 2 + 1);
    gaps_.reserve(vectors / 2 + 2);
    grow(offsets_, lanes.stride());
    grow(widths_, lanes.stride());
    grow(vector_decays_, vectors);
}

double GridLayout::row_of(const Lanes& lanes, Index lane, double ratio) const noexcept {
    return std::min(lanes.angle[std::min(lane, lanes.modes - 1)] * ratio, pi) *
               (scale_.stretch * (1 / grid::row_angle)) +
           (grid::row_of_dc - static_cast<double>(scale_.shift));
}

GridLayout::Rows GridLayout::rows_of(LaneRange groups) const noexcept {
    if (groups.begin == groups.end)
        return {};
    const GridGroup& last = groups_[groups.end - 1];
    return whole_vectors(groups_[groups.begin].first_row, last.first_row + last.rows);
}

void GridLayout::take_lanes(const Lanes& lanes, LaneRange range, double ratio, double origin_row, Index kind) noexcept {
    for (Index lane = range.begin; lane < range.end; ++lane) {
        offsets_[lane] = static_cast<float>(row_of(lanes, lane, ratio) - origin_row);
        widths_[lane] = static_cast<float>(lanes.decay[lane] * (1 / grid::row_angle));
    }
    const double fastest =
        *std::max_element(vector_decays_.begin() + range.begin / width_, vector_decays_.begin() + range.end / width_);
    for (; kind < count(fastest_decay_); ++kind)
        fastest_decay_[kind] = std::max(fastest_decay_[kind], fastest);
}

Index GridLayout::add_band(const Lanes& lanes, Index lane, Index end, Tuning most) noexcept {
    GridBand best{};
    double least = group_cost;
    Index best_kind = 0;
    int best_centre = 0;
    for (Index k = 0; k < count(band_kinds); ++k) {
        const BandKind& kind = band_kinds[k];
        // A mode that dies within a period sounds much smaller than its complex amplitude, so its relative error would
        // be too large.
        if (lanes.angle[lane] * most.ratio * scale_.stretch < 2 * kind.most_decay)
            break;
        const double lowest = row_of(lanes, lane, most.ratio);
        const int centre = std::min(static_cast<int>((lowest + kind.radius) * kind.centres),
                                    static_cast<int>(scale_.rows - grid::band_rows + centre_row) * kind.centres);
        const double reach = static_cast<double>(centre) / kind.centres + kind.radius;
        Index last = lane;
        for (; last < std::min(end, lane + most_band_lanes_) && row_of(lanes, last + width_ - 1, most.ratio) <= reach;
             last += width_)
            if (vector_decays_[last / width_] * most.damping + most.damper > kind.most_decay) {
                cramped_ = true;
                break;
            }
        if (const double cost =
                kind.cost + band_overhead * static_cast<double>(width_) / static_cast<double>(last - lane);
            cost < least) {
            const BandTable& table = band_table(k, centre % kind.centres);
            best = {static_cast<int>(lane),
                    static_cast<int>(last - lane),
                    centre / kind.centres - centre_row,
                    kind.terms,
                    table.terms_to_rows.data(),
                    table.rows_to_terms.data()};
            std::tie(least, best_kind, best_centre) = std::tie(cost, k, centre);
        }
    }
    if (best.lanes == 0)
        return 0;
    bands_.push_back(best);
    take_lanes(lanes, {lane, lane + best.lanes}, most.ratio,
               static_cast<double>(best_centre) / band_kinds[best_kind].centres, best_kind);
    return best.lanes;
}

Index GridLayout::add_group(const Lanes& lanes, Index lane, Tuning most) noexcept {
    if (vector_decays_[lane / width_] * most.damping + most.damper > grid::most_decay) {
        if (gaps_.empty() || gaps_.back().end != lane)
            gaps_.push_back({lane, lane});
        gaps_.back().end += width_;
        cramped_ = true;
        return width_;
    }
    const auto first_row = static_cast<int>(row_of(lanes, lane, most.ratio) - grid::reach + 1);
    const auto end_row = static_cast<int>(row_of(lanes, lane + width_ - 1, most.ratio) + grid::reach + 1);
    const int weights =
        groups_.empty() ? 0 : groups_.back().weights + groups_.back().rows * 2 * static_cast<int>(width_);
    groups_.push_back({static_cast<int>(lane), first_row, end_row - first_row, weights, scale_.shift});
    take_lanes(lanes, {lane, lane + width_}, most.ratio, first_row, count(band_kinds) - 1);
    return width_;
}

void GridLayout::arrange_part(const Lanes& lanes, Index end, Tuning most) noexcept {
    Index lane = whole_.lanes;
    while (lane < end) {
        const Index banded = add_band(lanes, lane, end, most);
        lane += banded > 0 ? banded : add_group(lanes, lane, most);
    }
    whole_ = {count(groups_), count(bands_), count(gaps_), lane};
}

void GridLayout::arrange(const Lanes& lanes, Index end, Tuning most, GridScale scale, Index most_band_lanes) noexcept {
    scale_ = scale;
    most_band_lanes_ = most_band_lanes;
    groups_.clear();
    bands_.clear();
    gaps_.clear();
    whole_ = {};
    fastest_decay_.fill(-1);
    cramped_ = false;
    end = round_up(std::min(end, lanes.modes), width_);
    Index tape_end = 0;
    for (Index lane = 0; lane < end; lane += width_) {
        vector_decays_[lane / width_] =
            *std::max_element(lanes.decay.begin() + lane, lanes.decay.begin() + lane + width_);
        if (lanes.angle[std::min(lane + width_, lanes.modes) - 1] * most.ratio * tape_range < pi)
            tape_end = lane + width_;
    }
    arrange_part(lanes, tape_end, most);
    on_tape_ = whole_;
    arrange_part(lanes, end, most);
    Index first = groups_.empty() ? scale.rows : groups_.front().first_row;
    Index last = groups_.empty() ? 0 : groups_.back().first_row + groups_.back().rows;
    for (const GridBand& band : bands_) {
        first = std::min<Index>(first, band.first_row);
        last = std::max(last, band.first_row + grid::band_rows);
    }
    rows_ = whole_vectors(first, last);
}

bool GridLayout::allows(Tuning losses) const noexcept {
    for (std::size_t kind = 0; kind < band_kinds.size(); ++kind)
        if (fastest_decay_[kind] >= 0 &&
            fastest_decay_[kind] * losses.damping + losses.damper > band_kinds[kind].most_decay)
            return false;
    return true;
}

void GridLayout::list_rest(bool on_tape, Index end, std::vector<LaneRange>& rest) const noexcept {
    const Extent& played = extent(on_tape);
    for (Index k = 0; k < played.gaps; ++k)
        rest.push_back({gaps_[k].begin, std::min(gaps_[k].end, played.lanes)});
    if (played.lanes < end)
        rest.push_back({played.lanes, end});
}

} // namespace modal
