// The coefficients that come with a field: given and true maps in its file, and given values in a table.
#pragma once

#include <string_view>

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Gives a variable as a map of the field's locations, or nothing if it has another shape.
struct MapReader {
  std::function<std::optional<Map>(const Variable&)> read;
  Shape shape;  // the shape that a map should have in the file
};

// The arrays in the group or struct "given" that is nearest to the field. A speed, c, also gives c2.
Maps read_given(const Contents& contents, const Variable& field, const MapReader& reader, const Grid& grid);

// The maps in the group "truth". Failing that, in any format but HDF5, the maps beside the field called c
// (which is squared), c2, alpha or kappa, or after a medium's quantity, such as thickness.
Maps read_truth(const Contents& contents, const Variable& field, const MapReader& reader);

// For a Kelvin-Voigt solid: if the file has a true storage modulus G' and a retardation time tau, it adds the
// true loss modulus G'' = 2 pi frequency tau G'.
void add_true_loss(const Contents& contents, const Variable& field, double frequency, Dataset& dataset);

// Adds given values from a table with the columns x, y and z (coordinates) or ix, iy and iz (indices), and
// one for each coefficient. They override the file's given values.
void add_given_table(std::string_view bytes, Observation& observation, std::vector<std::string>& warnings,
                     bool for_medium = false);

}  // namespace sdpinn
