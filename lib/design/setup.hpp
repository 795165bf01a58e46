// A system or a filter as a user gives it: piece by piece, from messages and files, with the later piece winning.
// A function that throws leaves the setup as it was.
#pragma once

#include "mechanics.hpp"
#include "transfer_function.hpp"

#include <map>
#include <optional>
#include <set>

namespace modal {

/// Whether it is discrete, at what rate, and how it is to be sampled. What a file says holds until the next file, or
/// until the user says otherwise.
class Timing {
public:
    void set_domain(Domain domain) {
        domain_ = domain;
        file_domain_.reset();
    }
    void set_rate_hz(double rate_hz);
    void set_method(Method method) { method_ = method; }
    /// What a file says, or leaves open.
    void set_from_file(std::optional<Domain> domain, std::optional<double> rate_hz);

    Domain domain() const { return file_domain_.value_or(domain_); }
    ConversionOptions options(double host_rate_hz, bool typed) const;
    std::string describe() const;

private:
    Domain domain_ = Domain::z;
    Method method_ = Method::impulse;
    std::optional<double> rate_hz_;
    std::optional<Domain> file_domain_;
    std::optional<double> file_rate_hz_;
};

class SystemSetup {
public:
    /// Each a node and one of its degrees of freedom, in rising order.
    using Coordinates = std::vector<std::pair<Index, Index>>;

    /// A, B, C, D, E, M, K or damping, from any letter case. Throws if it is none of them.
    static std::string matrix_name(const std::string& given);

    /// A or E makes it a state space; M, K or damping a mechanical system.
    /// M, K and damping are mirrored if they have only one triangle. They may name their `coordinates`, and then need
    /// not all have the same ones.
    void set_matrix(const std::string& name, Matrix matrix, bool typed, Coordinates coordinates = {});
    /// The same for an M, K or damping that is too large to be held whole. Only set_count() can solve it.
    void set_matrix(const std::string& name, SparseMatrix matrix, Coordinates coordinates = {});
    /// Only the lowest modes of M and K; 0 for all.
    void set_count(Index modes);
    /// In place of B or C.
    void set_coordinates(Side side, std::vector<Index> coordinates);
    void set_rayleigh(double alpha_per_s, double beta_s);
    void set_motion(Motion motion) { motion_ = motion; }
    /// The variable of a file that has become the damping, for advice().
    void set_damping_source(std::string name) { damping_source_ = std::move(name); }
    void clear_matrices();
    /// Forgets all but the timing.
    void clear();

    /// Empty if it has not been given.
    Matrix matrix(const std::string& name) const;
    Conversion convert(double host_rate_hz, Progress progress = {}) const;
    /// What a user should know of how the matrices were understood, or "".
    std::string advice() const;
    std::string describe() const;

    Timing timing;

private:
    /// Those of all matrices that name theirs, but for those that are held still.
    Coordinates free_coordinates() const;
    bool has(const std::string& name) const { return matrices_.count(name) + sparse_.count(name) > 0; }
    bool mechanical() const { return has("M") || has("K") || has("damping"); }
    /// Forgets this matrix, and those that cannot go with it.
    void make_way_for(const std::string& key);
    /// As it was given, and in the free coordinates.
    SparseMatrix own_entries(const std::string& name) const;
    SparseMatrix entries(const std::string& name) const;

    std::map<std::string, std::shared_ptr<const Matrix>> matrices_; ///< Shared, so that a copy for a job is cheap
    std::map<std::string, std::shared_ptr<const SparseMatrix>> sparse_;
    std::map<std::string, Coordinates> coordinates_;
    std::set<std::string> mirrored_;
    std::set<std::string> typed_;
    std::string damping_source_; ///< Empty if it was named damping
    std::vector<Index> driven_;
    std::vector<Index> heard_;
    double alpha_per_s_ = 0;
    double beta_s_ = 0;
    Motion motion_ = Motion::displacement;
    Index count_ = 0;
};

/// Coefficients, zeros and poles, or sections: whichever was set last.
class FilterSetup {
public:
    /// `name` is b, a, sos, k, or zeros or poles with pairs of real and imaginary parts.
    void set(const std::string& name, const std::vector<double>& values, bool typed);
    void clear();

    Conversion convert(double host_rate_hz, Progress progress = {}) const;
    PartialFractions terms(Progress progress = {}) const;
    std::string describe() const;

    Timing timing;

private:
    enum class Form { none, coefficients, roots, sections };
    TransferFunction filter() const;
    bool typed() const;

    Form form_ = Form::none;
    std::map<std::string, std::vector<double>> values_;
    std::set<std::string> typed_;
};

} // namespace modal
