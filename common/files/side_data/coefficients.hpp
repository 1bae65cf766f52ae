// The coefficients that come with a field: given and true maps in its file, and given values in a table.
#pragma once

#include <string_view>

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Gives a variable as a map of the field's locations, or nothing if it has another shape.
struct MapReader {
  std::function<std::optional<Map>(const Variable&)> read;
  Shape shape;  // that a map should have in the file
};

// The arrays in the group or struct "given" that is nearest to the field. A speed, c, also gives c2.
Maps read_given(const Contents& contents, const Variable& field, const MapReader& reader, const Grid& grid);

// Those in "truth", or else in a MAT or NumPy file the maps c (which is squared), c2, alpha, kappa and a
// medium's own.
Maps read_truth(const Contents& contents, const Variable& field, const MapReader& reader);

// Beside a true storage modulus, a number tau is the time of a Kelvin-Voigt solid. It gives the true loss
// modulus at `frequency`.
void add_true_loss(const Contents& contents, const Variable& field, double frequency, Dataset& dataset);

// Columns x, y and z (coordinates) or ix, iy and iz (indices), and one for each coefficient. They override
// what is given.
void add_given_table(std::string_view bytes, Observation& observation, std::vector<std::string>& warnings,
                     bool for_medium = false);

}  // namespace sdpinn
