// Rings and formulas once more, straight from their keys.

#pragma once

#include "checks/plain_structure.h"

namespace kickbeam::verification {

/// Fills in the force of the ring that is this @p law, and adds its load and its works to a @p
/// sample.
void add_plain_ring(const PlainStructure &plain, const hybrid::Model &model, Eigen::Index law,
                    PlainSample &sample);

/// The force that an attachment of the kind "formula" exerts, as a function of y, v and t.
std::function<double(const hybrid::PointMotion &, double)> plain_formula(const Attachment &formula);

} // namespace kickbeam::verification
