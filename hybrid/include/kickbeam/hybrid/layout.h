#pragma once

#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/law.h>
#include <kickbeam/hybrid/loads.h>
#include <kickbeam/hybrid/panel.h>

#include <Eigen/Core>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

struct Segment;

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
  /// 0, or 1 in the second plane of a beam.
  int plane = 0;

  bool operator==(const Port &) const = default;
};

/// Those that an @p entry of a valid case acts on or reads: none, one, or two for a ring or for a
/// mass on a beam with two planes.
std::vector<Port> ports_of(const Case &description, const Entry &entry);

/// 1, or 2 for a beam that bends in two planes.
inline int planes_of(const Case &description) {
  return description.matrices ? 1 : description.beam.planes;
}

struct PlacedLaw {
  /// What tables call it.
  std::string label{};
  std::size_t port = 0;
  Law law{};
  /// Its index among the attachments of the case; none for the paper's tip law.
  std::optional<std::size_t> source{};
  /// The index of the law that presses it.
  std::optional<std::size_t> presser{};
  /// That of a ring.
  std::optional<std::size_t> second_port{};

  /// A law of one port has that twice.
  std::array<std::size_t, 2> both_ports() const { return {port, second_port.value_or(port)}; }
};

/// A case as the engine sees it: ports, and what acts on each. No discretisation enters it.
struct Layout {
  /// Throws InputError as validated() does.
  explicit Layout(Case given);

  bool is_forced() const { return description.forcing.frequency > 0.0; }
  double forcing_period() const;

  /// Whether a load follows a waveform, and whether one has a constant part.
  bool has_waveforms() const { return !time_laws.empty() && time_laws.back().waveform; }
  bool has_constant_load() const;

  /// In hertz, that of any random load; zero if there is none.
  double highest_random_frequency() const;
  bool has_random_loads() const { return highest_random_frequency() > 0.0; }

  /// Whether the loads repeat with the forcing's period, or are all constant.
  bool has_steady_loads() const { return passing_load.empty(); }

  /// Throws NoSteadyLoad unless they do, and tells the user to use these commands @p instead.
  void require_steady_loads(std::string_view instead = "simulate") const;

  /// The last time at which a waveform ends or settles, and about the shortest period in any.
  double end_of_signals() const;
  double time_scale_of_signals() const;

  /// Those of the loads that the basis has a static shape for, each once.
  std::vector<Spread> spreads() const;

  /// The value of one of the loads, at a time since the start of a @p segment; or its
  /// TimeLaw::mean() over a @p length from then on.
  double value_of(const Load &load, const Segment &segment, double elapsed,
                  double length = 0.0) const;

  /// Its values at the points of a @p panel, which starts so long after the @p segment.
  PanelRule::Values values_on(const Load &load, const Segment &segment, const Panel &panel,
                              double elapsed) const;

  /// Whether the case has probes and chooses no output point, and the default one cannot move.
  bool has_probes_alone() const {
    return !description.probes.empty() && !description.output && holds(ports[output].at);
  }

  /// Whether a support keeps this @p point from moving.
  bool holds(double point) const;

  /// Where the ports are and where loads per length end, ascending, without the points that are
  /// held.
  std::vector<double> points() const;

  /// Whether the same shapes serve both, the same matrices with all laws open, and the same
  /// loads, but for the constant ones at ports.
  bool has_basis_of(const Layout &other) const;
  bool has_matrices_of(const Layout &other) const;
  bool has_forcing_of(const Layout &other) const;

  /// Whether any motion loses energy while no law switches.
  bool is_damped() const;

  bool has_smooth_contacts() const;

  /// Whether a smooth law exerts a force where the laws have these @p states.
  bool has_smooth_force(const std::vector<AttachmentState> &states) const;

  Case description;
  /// No two are the same. The first is the one that a start deflects: the tip where there is a tip
  /// law, and else the output point.
  std::vector<Port> ports;
  std::size_t output = 0;
  /// The attachments that switch. The paper's tip law comes first, if there is one.
  std::vector<PlacedLaw> laws;
  /// Whether a law can hold its port, and whether one acts against a surface that moves.
  bool has_rigid_laws = false;
  bool has_moving_surface = false;
  /// Whether a phase may have Links, or a slider may jump. One law's switch may then force others.
  bool has_links = false;
  bool has_smooth_laws = false;
  /// Whether the laws' forces are among the sensors of each phase.
  bool has_sensors() const { return has_links || has_smooth_laws; }
  /// The number that says how much a surface or a formula may feed a motion. Empty if none can.
  std::string drive;
  /// What the others add at each port.
  Eigen::VectorXd masses, stiffnesses, dampings, constants;

  /// Their constant parts at ports are among those above, too.
  std::vector<Load> loads;
  /// No two are the same, and the harmonic ones come first.
  std::vector<TimeLaw> time_laws;
  /// For the user: a load that does not repeat with the forcing, if there is one.
  std::string passing_load;
  /// Whether y → −y, with a shift of half a forcing period, takes motions to motions.
  bool is_symmetric = false;
  /// What motions are marked with while the tip law's spring acts.
  TipSupport support_in_zone = TipSupport::free;

  TipSupport support(TipPhase phase) const {
    return phase == TipPhase::free_above || phase == TipPhase::free_below ? TipSupport::free
                                                                          : support_in_zone;
  }
};

/// The index of the attachment of a case that has this @p name, or this kind and number.
std::optional<std::size_t> find_attachment(const Case &description, std::string_view name);

/// How far each degree of freedom of matrices moves with a base that moves in this @p direction.
Eigen::VectorXd translation_of(const Matrices &matrices, int direction);

/// Whether it is the paper's oscillator alone, shown at its tip. That is the case which the paper's
/// own method solves, and whose files have fewer columns and keys than those of other cases.
bool is_tip_of_oscillator(const Layout &layout);

} // namespace kickbeam::hybrid
