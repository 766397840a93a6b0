#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/law.h>

#include <Eigen/Core>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// A point this share of the length beyond a beam's end is at that end: the length of a mesh may be
/// irrational, and is typed to six digits or so.
inline constexpr double end_tolerance = 1e-5;

/// The beam's length, or the number of the last degree of freedom.
double far_end(const Case &description);

/// Null unless the case has imported matrices.
const ImportedMatrices *imported_of(const Case &description);

/// Whether it is the paper's oscillator with nothing added, but perhaps another output point.
bool is_oscillator_alone(const Case &description);

/// The seven numbers of an @p oscillator, as numbers_of() lists them. with_number() sets them.
std::vector<CaseNumber> oscillator_numbers(const Oscillator &oscillator = {});

/// The row e of a deflection y = eᵀq, which is also where a force there acts.
struct Port {
  double at = 0.0;
  std::optional<double> against{};

  bool operator==(const Port &) const = default;
};

struct PlacedLaw {
  /// What tables call it.
  std::string label{};
  std::size_t port = 0;
  Law law{};
  /// Its index among the attachments of the case; none for the paper's tip law.
  std::optional<std::size_t> source{};
};

/// A case as the engine sees it: ports, and what acts on each. No discretisation enters it.
struct Layout {
  /// Throws InputError as validated() does.
  explicit Layout(Case given);

  bool is_forced() const { return description.forcing.frequency > 0.0; }
  double forcing_period() const;

  /// Whether a support keeps this @p point from moving.
  bool holds(double point) const;

  /// Where the ports are, ascending, without the points that are held.
  std::vector<double> points() const;

  /// Whether the same shapes serve both, the same matrices with all laws open, and the same
  /// harmonic load.
  bool has_basis_of(const Layout &other) const;
  bool has_matrices_of(const Layout &other) const;
  bool has_forcing_of(const Layout &other) const;

  /// Whether any motion loses energy while no law switches.
  bool is_damped() const;

  Case description;
  /// No two are the same. The first is the one that a start deflects: the tip where there is a tip
  /// law, and else the output point.
  std::vector<Port> ports;
  std::size_t output = 0;
  /// The attachments that switch. The paper's tip law comes first, if there is one.
  std::vector<PlacedLaw> laws;
  /// What the others add at each port.
  Eigen::VectorXd masses, stiffnesses, dampings, constants, amplitudes;
  /// Each mass times the motion of its point with the base.
  Eigen::VectorXd shaken_masses;
  /// Whether y → −y, with a shift of half a forcing period, takes motions to motions.
  bool is_symmetric = false;
  /// What motions are marked with while the tip law's spring acts.
  TipSupport support_in_zone = TipSupport::free;

  TipSupport support(TipPhase phase) const {
    return phase == TipPhase::free_above || phase == TipPhase::free_below ? TipSupport::free
                                                                          : support_in_zone;
  }
};

/// Whether it is the paper's oscillator alone, shown at its tip. That is the case which the paper's
/// own method solves, and whose files have fewer columns and keys than those of other cases.
bool is_tip_of_oscillator(const Layout &layout);

} // namespace kickbeam::hybrid
