#pragma once

#include "linked_phase.h"
#include "term_table.h"
#include "time_grid.h"
#include "work_forms.h"

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/loads.h>

#include <Eigen/Core>

#include <array>
#include <complex>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

namespace kickbeam::hybrid::exact {

struct EvenStep;
class StepLadder;

/// Where a phase is loaded, and where it loses energy.
struct PhaseLoads {
  Eigen::MatrixXd ports{};
  /// The structure's own, and that which the phase adds at each port.
  Eigen::MatrixXd damping{};
  Eigen::VectorXd dampers{};
  /// It may be null.
  std::shared_ptr<const Loading> loading{};
  /// Those of the loading.
  std::vector<Loading::Tone> tones{};
  /// Null unless the case has links. It is empty in a phase without any.
  std::shared_ptr<const Restraint> restraint{};
  /// Whether forces that vary may act at the ports, as in collocation.
  bool has_port_drives = false;
};

/// The closed form of one phase under the forces f at its ports,
///
///     (q, q̇)(t) = (deflections · f, 0) + Re Σ shapeⱼ αⱼ exp(λⱼt).
///
/// The amplitudes α are the flow's state. The steady response to each tone is one of the terms, and
/// its amplitude is that tone's clock. Waveforms drive the amplitudes: see DrivenMotion.
class Spectrum : public TermTable {
public:
  /// The @p forced table of the diagonalisation, if one is at hand, saves most of the work.
  Spectrum(const Diagonalization &diagonalization, PhaseLoads loads,
           const TermTable *forced = nullptr);

  /// Where the forces alone would hold a port.
  double equilibrium(std::size_t port, const double *forces) const {
    double sum = 0.0;
    for (Eigen::Index i = 0; i < compliances.cols(); ++i)
      sum += compliances(static_cast<Eigen::Index>(port), i) * forces[i];
    return sum;
  }

  PointMotion port(std::size_t index, const double *amplitudes, const double *forces) const {
    return {equilibrium(index, forces) + port_sum(index, 0, amplitudes),
            port_sum(index, 1, amplitudes)};
  }

  /// (q, q̇), padded, for amplitudes of which only the first @p used are not zero.
  void synthesize(const Kernels &kernels, const double *amplitudes, Eigen::Index used,
                  const double *forces, double *coordinates) const;

  /// The reverse, where exp(iωt) of each tone is one of the @p clocks.
  void analyze(const Kernels &kernels, const double *coordinates, const double *forces,
               std::span<const std::complex<double>> clocks, double *amplitudes) const;

  /// Adds a change of one tone's clock to some amplitudes, and takes its steady response out of the
  /// other terms, so that the motion stays what it is.
  void shift_clock(const Kernels &kernels, Eigen::Index tone, std::complex<double> change,
                   double *amplitudes) const;

  /// That of one tone in some amplitudes.
  std::complex<double> clock(Eigen::Index tone, const double *amplitudes) const {
    return entry(amplitudes, first_tone + tone) / tone_sizes_[tone];
  }

  int order_of(Eigen::Index tone) const { return loads_.tones[tone].order; }
  const PhaseLoads &loads() const { return loads_; }

  /// They are made when first asked for.
  const WorkForms &work_forms() const;
  const EvenStep &even_step() const;
  const StepLadder &step_ladder() const;

  /// Up to this time the terms hold, and grow by at most this factor.
  double horizon;
  double growth = 1.0;
  /// Few phases outlast this.
  double span = 0.0;
  /// A column for each waveform, and then perhaps for a force at each port: what it adds to the
  /// rates of the amplitudes.
  Eigen::MatrixXd drives;
  Eigen::Index waveforms = 0;
  /// A column for each power of the rates that Kernels::expand needs.
  Eigen::MatrixXd rate_powers;
  TimeGrid grid;
  /// If ports are held, a column for each port: what its reaction has of each amplitude, each force
  /// and each drive.
  Eigen::MatrixXd reaction_weights, force_reactions, waveform_reactions;

private:
  void add_constant_loads(const Loading &loading);
  void fill_tone(Eigen::Index tone);
  void find_reactions(const Loading &loading);
  Eigen::MatrixXd drive_shapes() const;

  PhaseLoads loads_;
  /// The modulus of the amplitude of each tone's term.
  std::vector<double> tone_sizes_;
  /// What the real and the imaginary part of each clock take from the amplitudes.
  Eigen::MatrixXd clock_offsets_;
  mutable std::once_flag has_work_forms_, has_even_step_, has_step_ladder_;
  mutable std::optional<WorkForms> work_forms_;
  mutable std::shared_ptr<const EvenStep> even_step_;
  mutable std::shared_ptr<const StepLadder> step_ladder_;
};

/// From the amplitudes of one spectrum to those of another, multiplied out. Neither has a tone.
struct Transfer {
  /// The @p transition between their coordinates is empty if they have the same.
  Transfer(const Spectrum &from, const Spectrum &to, const Eigen::MatrixXd &transition = {});

  Eigen::MatrixXd matrix;
  /// From the equilibrium under a unit force at each port.
  Eigen::MatrixXd deflections;
};

/// The spectra of all the phases of a system. Threads may share them.
class Spectra {
public:
  virtual ~Spectra() = default;

  virtual std::size_t ports() const = 0;

  /// It lasts at least as long as the pointer and this object both do.
  virtual std::shared_ptr<const Spectrum> at(const ActiveLaws &active) const = 0;

  /// Null if the change is as well made by way of the coordinates. It lasts as a spectrum does.
  virtual std::shared_ptr<const Transfer> transfer(const ActiveLaws &from,
                                                   const ActiveLaws &to) const = 0;
};

} // namespace kickbeam::hybrid::exact
