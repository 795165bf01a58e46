#include "matrices.hpp"

namespace modal {

std::optional<Variable> from_entry_list(const Matrix& rows) {
    const Index width = rows.cols();
    if (width != 3 && width != 5)
        return std::nullopt;
    const Eigen::ArrayXXd indices = rows.leftCols(width - 1);
    if (!(indices == indices.round() && indices.abs() < 2e9).all())
        return std::nullopt;
    // A small matrix of whole numbers could be either. Rows and columns count from 1, so a list has no 0 among them.
    if (rows.rows() == width && (rows == rows.transpose() || (indices <= 0).any()))
        return std::nullopt;
    const auto coordinate = [&](Index row, Index side) {
        const Index first = side * (width / 2);
        return std::pair(static_cast<Index>(rows(row, first)),
                         width == 5 ? static_cast<Index>(rows(row, first + 1)) : 1);
    };
    std::map<std::pair<Index, Index>, Index> places;
    for (Index row = 0; row < rows.rows(); ++row)
        for (const Index side : {0, 1}) {
            places[coordinate(row, side)] = 0;
            if (count(places) > limits::coordinates)
                fail("it has more than the limit of ", limits::coordinates, " coordinates");
        }
    SparseVariable matrix(count(places), count(places));
    std::vector<std::pair<Index, Index>> coordinates;
    for (auto& [name, place] : places) {
        place = count(coordinates);
        coordinates.push_back(name);
    }
    std::vector<bool> on_diagonal(places.size(), false);
    for (Index row = 0; row < rows.rows(); ++row) {
        const Index i = places.at(coordinate(row, 0));
        const Index j = places.at(coordinate(row, 1));
        matrix.add(i, j, rows(row, width - 1));
        on_diagonal[i] = on_diagonal[i] || i == j;
    }
    // And each coordinate of a structure has mass or stiffness of its own.
    if (rows.rows() == width && std::count(on_diagonal.begin(), on_diagonal.end(), false) > 0)
        return std::nullopt;
    Variable variable = matrix.finish();
    variable.coordinates = std::move(coordinates);
    return variable;
}

} // namespace modal
