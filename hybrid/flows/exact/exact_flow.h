#pragma once

#include "exact_arc.h"
#include "port_search.h"
#include "spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <array>
#include <memory>
#include <vector>

namespace kickbeam::hybrid::exact {

/// Follows each phase in closed form. The motion and its tangents are held as amplitudes of the
/// current phase's Spectrum, so a change of phase is one or two small matrix products.
class ExactFlow : public Flow, public Tangents {
public:
  explicit ExactFlow(std::shared_ptr<const Spectra> spectra);
  ExactFlow(const ExactFlow &) = delete;
  ExactFlow &operator=(const ExactFlow &) = delete;
  ~ExactFlow() override = default;

  void set_motion(const Motion &motion) override;
  Motion motion() const override;
  void jump(const Motion &change) override;
  PointMotion port(std::size_t index) const override;
  Halt advance(const ActiveLaws &active, std::span<const Guard> guards, double time_limit) override;
  void list_reached(const Halt &halt, std::vector<std::size_t> &guards) override;
  void set_recording(bool on) override { is_recording_ = on; }
  std::shared_ptr<const Arc> last_arc() const override { return last_arc_; }
  Tangents *tangents() override { return this; }

  void set(const Eigen::MatrixXd &columns) override;
  Eigen::MatrixXd get() const override;
  void add(const Eigen::MatrixXd &columns) override;
  double delay(Eigen::Index column) const override { return tracks_[column + 1].delay; }
  double position(std::size_t port, Eigen::Index column) const override;
  void meet(const Guard &guard, std::span<const double> shifts) override;
  void synchronize() override;

protected:
  /// The motion, or one of its tangents.
  struct Track {
    /// They are relative to the equilibrium under these forces at the ports.
    Eigen::VectorXd amplitudes{};
    Eigen::VectorXd forces{};
    /// How far a tangent has been moved along the flow.
    double delay = 0.0;
  };

  /// A pattern of stiffness and damping that the flow has met.
  struct Visit {
    ActiveLaws pattern{};
    std::shared_ptr<const Spectrum> spectrum{};
    /// To the other of the two that are kept.
    std::shared_ptr<const Transfer> onward{};
  };

  bool enter_pattern(const ActiveLaws &active);
  Track track_from(const Eigen::VectorXd &coordinates);
  Eigen::VectorXd coordinates_of(const Track &track) const;
  void make_room(const Spectrum &spectrum);
  void change_load(const ActiveLaws &active);
  void carry(Track &track, const Spectrum &last, const Transfer *transfer);
  void read_held_ports(const double *coordinates, Eigen::VectorXd &forces) const;
  void add_to(Track &track, const Eigen::VectorXd &coordinates);
  void watch(const ActiveLaws &active, std::span<const Guard> guards);
  Gauge gauge_of(std::size_t port) const;
  double fed_to(const Gauge &gauge, int order) const;
  Halt first_halt(double time_limit);
  Halt advance_freely(double time_limit);
  Halt advance_driven(double time_limit, double time);
  Halt search_piece(double time_limit);
  PhaseRecord record_of(double duration) const;
  void decay(std::span<Track> tracks, double duration);
  virtual const double *rates_of_change();

  std::shared_ptr<const Spectra> spectra_;
  Kernels kernels_;
  /// The present pattern and the one before, to which most motions return next.
  std::array<Visit, 2> visits_;
  Visit *now_ = &visits_[0];
  Visit *before_ = &visits_[1];
  const Spectrum *spectrum_ = nullptr;
  /// With all laws open, as a motion is set.
  ActiveLaws open_;
  /// The motion, and then the tangents.
  std::vector<Track> tracks_;
  /// The amplitudes from this one on are zero.
  Eigen::Index alive_ = 0;
  /// Those of the present phase, and the gauges of those that are watched.
  std::vector<Sensor> sensors_;
  std::vector<Gauge> gauges_;
  /// One for each port and sensor, and those that have no answer yet.
  std::vector<PortSearch> searches_;
  std::vector<PortSearch *> pending_;
  Eigen::VectorXd work_;
  Eigen::VectorXd coordinates_;
  Eigen::VectorXd next_forces_;
  /// exp(iωt) for each tone, and what the next track has of that.
  std::vector<std::complex<double>> clocks_, next_clocks_;

  /// If the case has waveforms, their present piece; and how far into that the motion is.
  DrivenMotion driven_{kernels_};
  double searched_time_ = 0.0;
  bool is_driven_ = false;
  bool is_recording_ = false;
  std::shared_ptr<const Arc> last_arc_;
};

} // namespace kickbeam::hybrid::exact
