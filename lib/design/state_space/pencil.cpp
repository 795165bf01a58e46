// Row operations on E bare the equations that have no derivative. Each of those gives one state in terms of the others
// and the input, and both are dropped. That may bring derivatives of the input in, which are moved to D at the end.
#include "pencil.hpp"

namespace modal {
namespace {

/// Of an entry, over the numbers that it was made from.
constexpr double rounding_noise = 2e-14;
constexpr Index highest_derivative = 8;

/// A row of numbers, each with the size of the largest that went into it. What is only their rounding error becomes
/// exactly 0. That test does not depend on any scaling, so a femtofarad beside a kiloohm is never taken for noise.
struct Tracked {
    Eigen::ArrayXd value;
    Eigen::ArrayXd gross;

    explicit Tracked(const Vector& values) : value(values), gross(values.cwiseAbs()) {}

    struct Factor {
        double value;
        double gross;
    };
    Factor at(Index k) const { return {value(k), gross(k)}; }

    void subtract(Factor factor, const Tracked& other) {
        if (factor.value == 0)
            return;
        value -= factor.value * other.value;
        gross = gross.max(std::abs(factor.value) * other.gross).max(factor.gross * other.value.abs());
        value = (value.abs() > rounding_noise * gross).select(value, 0);
        gross = (value != 0).select(gross, 0);
    }
};

Tracked::Factor ratio(Tracked::Factor above, Tracked::Factor below) {
    const double value = above.value / below.value;
    return {value, std::max(above.gross, std::abs(value) * below.gross) / std::abs(below.value)};
}

/// e x' = a x + the sum of b[k] times the k-th derivative of u. An output is such a row too, with y on the left.
struct Equation {
    Tracked e;
    Tracked a;
    std::vector<Tracked> b;

    /// With `derivative`, of the other's derivative, which must have no `e` itself.
    void subtract(Tracked::Factor factor, const Equation& other, bool derivative = false) {
        if (factor.value == 0)
            return;
        const std::size_t shift = derivative ? 1 : 0;
        if (derivative) {
            e.subtract({-factor.value, factor.gross}, other.a);
        } else {
            e.subtract(factor, other.e);
            a.subtract(factor, other.a);
        }
        for (std::size_t k = 0; k < other.b.size(); ++k) {
            if (b.size() <= k + shift)
                b.resize(k + shift + 1, Tracked(Vector::Zero(other.b[k].value.size())));
            b[k + shift].subtract(factor, other.b[k]);
        }
        while (!b.empty() && (b.back().value == 0).all())
            b.pop_back();
    }
};

/// Gives each column of E that can have one a row that starts there, and clears it in the rows that have none yet.
/// Returns each row's column, or -1 if it has no derivative left.
std::vector<Index> reduce(std::vector<Equation>& rows, Progress progress) {
    std::vector<Index> leads(rows.size(), -1);
    std::vector<double> sizes;
    sizes.reserve(rows.size());
    for (const Equation& row : rows)
        sizes.push_back(row.e.value.abs().maxCoeff());
    for (Index col = 0; !rows.empty() && col < rows[0].e.value.size(); ++col) {
        progress.check();
        Index pivot = -1;
        double best = 0;
        for (Index k = 0; k < count(rows); ++k)
            if (const double value = std::abs(rows[k].e.value(col));
                leads[k] < 0 && value > 0 && value / sizes[k] > best) {
                best = value / sizes[k];
                pivot = k;
            }
        if (pivot < 0)
            continue;
        leads[pivot] = col;
        for (Index k = 0; k < count(rows); ++k)
            if (leads[k] < 0)
                rows[k].subtract(ratio(rows[k].e.at(col), rows[pivot].e.at(col)), rows[pivot]);
    }
    return leads;
}

/// Factors on the states that make the largest entry of each row and column of A about 1.
Eigen::ArrayXd state_scales(const Matrix& a) {
    Matrix sizes = a.cwiseAbs();
    Vector scales = Vector::Ones(a.cols());
    const auto halfway = [](double size) { return size > 0 ? 1 / std::sqrt(size) : 1; };
    for (int sweep = 0; sweep < 8; ++sweep) {
        const Vector columns = sizes.colwise().maxCoeff().unaryExpr(halfway);
        const Vector rows = sizes.rowwise().maxCoeff().unaryExpr(halfway);
        sizes = rows.asDiagonal() * sizes * columns.asDiagonal();
        scales.array() *= columns.array();
    }
    return scales;
}

class Pencil {
public:
    explicit Pencil(const StateSpace& system) : scales_(state_scales(system.a)) {
        for (Index k = 0; k < system.a.rows(); ++k)
            rows_.push_back({Tracked(system.e.row(k)), Tracked(system.a.row(k)), {Tracked(system.b.row(k))}});
        for (Index k = 0; k < system.c.rows(); ++k)
            outputs_.push_back(
                {Tracked(Vector::Zero(system.a.rows())), Tracked(system.c.row(k)), {Tracked(system.d.row(k))}});
    }

    /// Until E is invertible and triangular.
    void eliminate(Progress progress) {
        for (;;) {
            leads_ = reduce(rows_, progress);
            std::vector<Equation> constraints;
            std::vector<Equation> others;
            for (Index k = 0; k < count(rows_); ++k)
                (leads_[k] < 0 ? constraints : others).push_back(std::move(rows_[k]));
            rows_ = std::move(others);
            if (constraints.empty())
                return;
            for (; !constraints.empty(); progress.check())
                use_one(constraints);
        }
    }

    StateSpace solved(Domain domain, Index inputs) {
        // Back to a diagonal E, from the last column.
        std::vector<Equation> sorted;
        std::vector<Index> states = leads_;
        std::sort(states.begin(), states.end());
        sorted.reserve(states.size());
        for (const Index state : states)
            sorted.push_back(std::move(rows_[std::find(leads_.begin(), leads_.end(), state) - leads_.begin()]));
        const Index size = count(states);
        for (Index k = size - 1; k >= 0; --k)
            for (Index above = 0; above < k; ++above)
                sorted[above].subtract(ratio(sorted[above].e.at(states[k]), sorted[k].e.at(states[k])), sorted[k]);
        sorted.insert(sorted.end(), outputs_.begin(), outputs_.end());
        remove_derivatives(sorted, states, inputs);
        Matrix left(count(sorted), size);
        Matrix right(count(sorted), inputs);
        for (Index k = 0; k < count(sorted); ++k) {
            const double e = k < size ? sorted[k].e.value(states[k]) : 1;
            left.row(k) = sorted[k].a.value(states) / e;
            right.row(k) = sorted[k].b[0].value / e;
        }
        const Index outputs = count(outputs_);
        return {domain, left.topRows(size), right.topRows(size), left.bottomRows(outputs), right.bottomRows(outputs),
                {}};
    }

private:
    /// Solves one of them for one state, and drops both. A state that has no derivative anywhere is best.
    void use_one(std::vector<Equation>& constraints) {
        Eigen::Array<bool, Eigen::Dynamic, 1> moves = Eigen::Array<bool, Eigen::Dynamic, 1>::Zero(scales_.size());
        for (const Equation& row : rows_)
            moves = moves || row.e.value != 0;
        const Equation used = std::move(constraints.back());
        constraints.pop_back();
        const Eigen::ArrayXd sizes = used.a.value.abs() * scales_;
        Index state = 0;
        if (moves.select(0, sizes).maxCoeff(&state) == 0 && sizes.maxCoeff(&state) == 0)
            fail("the equations do not determine every state (the matrices are singular together); check for a state ",
                 "or coordinate that appears in none of them");
        const Tracked::Factor pivot = used.a.at(state);
        for (auto* list : {&rows_, &constraints, &outputs_})
            for (Equation& row : *list) {
                const Tracked::Factor by_derivative = ratio(row.e.at(state), pivot);
                row.subtract({-by_derivative.value, by_derivative.gross}, used, true);
                row.subtract(ratio(row.a.at(state), pivot), used);
                if (count(row.b) > highest_derivative + 1)
                    fail("the equations hold derivatives of the input beyond the limit of ", highest_derivative);
            }
    }

    /// A state that is driven by a derivative of the input becomes one that is less by that input. `rows` are one for
    /// each state, with a diagonal E, and then the outputs.
    static void remove_derivatives(std::vector<Equation>& rows, const std::vector<Index>& states, Index inputs) {
        std::size_t terms = 1;
        for (const Equation& row : rows)
            terms = std::max(terms, row.b.size());
        for (Equation& row : rows)
            row.b.resize(terms, Tracked(Vector::Zero(inputs)));
        for (std::size_t order = terms - 1; order > 0; --order)
            for (Index k = 0; k < count(states); ++k)
                for (Equation& row : rows) {
                    const Tracked::Factor factor = ratio(row.a.at(states[k]), rows[k].e.at(states[k]));
                    row.b[order - 1].subtract({-factor.value, factor.gross}, rows[k].b[order]);
                }
        for (auto output = rows.begin() + count(states); output != rows.end(); ++output)
            for (std::size_t order = 1; order < terms; ++order)
                if ((output->b[order].value.abs() > 1e-9 * output->b[order].gross).any())
                    fail("the system is improper: its output follows a derivative or a later sample of its input. ",
                         "Choose another output, or give the driven state some inertia");
    }

    Eigen::ArrayXd scales_;
    std::vector<Equation> rows_;
    std::vector<Equation> outputs_;
    std::vector<Index> leads_;
};

} // namespace

bool is_singular(const Matrix& e) {
    std::vector<Equation> rows;
    for (Index k = 0; k < e.rows(); ++k)
        rows.push_back({Tracked(e.row(k)), Tracked(Vector()), {}});
    const std::vector<Index> leads = reduce(rows, {});
    return std::count(leads.begin(), leads.end(), -1) > 0;
}

StateSpace eliminate_constraints(const StateSpace& system, Progress progress) {
    Pencil pencil(system);
    pencil.eliminate(progress);
    return pencil.solved(system.domain, system.b.cols());
}

} // namespace modal
