#pragma once

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/panel.h>

#include <Eigen/Core>

#include <array>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// The value of the key "quantity" of a valid @p probe: "displacement", "stress", ...
std::string quantity_of(const Entry &probe);

/// The same for an axis. A row without that key may recover anything, and so shares no axis with a
/// displacement.
std::string shown_quantity_of(const Entry &probe);

/// Whether its "at" is the number of a node, and its rows come from the deck.
bool is_stress_of_solid(const Case &description, const Entry &probe);

/// Throws KeyError unless the keys of a @p probe go together, and with its case.
void check_probe(const Case &description, const Entry &probe);

/// The probes of a model, as linear functions of its coordinates.
struct ProbeRows {
  explicit ProbeRows(const Model &model);

  /// Readout::rows for each of the model's bases.
  std::vector<std::array<Eigen::MatrixXd, 3>> rows;
  /// Where each probe is among the signals of those.
  std::vector<Panel::Signal> signals;
  /// A row for each load of the layout, and a column for each acceleration: how much of the load's
  /// value the absolute acceleration has beside the relative one. It is empty if the base is still.
  Eigen::MatrixXd base_shares;
};

} // namespace kickbeam::hybrid
