#pragma once

#include "drift.h"
#include "itinerary.h"
#include "projected_jacobian.h"

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <cstddef>
#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// Factors that take the stacked state to a point z of the section, whose square is an energy and
/// which has no units. Its size is 1 for the static deflection to the zone's edge if the case is
/// self-excited, and else about that of the motion from the usual start.
Eigen::VectorXd section_weights(const hybrid::Model &model);

/// The Poincaré map of one model and its derivative. One map serves one thread. The virtual members
/// are all that continuation needs of a timed orbit, so another map can take its place there.
class ReturnMap {
public:
  /// A slider that never slips may stand anywhere, and has a multiplier of 1 that is no fold. The
  /// map puts it in the middle of its point's travel, which is where it is when slipping sets in.
  struct IdleSlider {
    Eigen::Index row = 0;
    Eigen::Index port = 0;
    /// When that point is at the ends of its travel. Half a cycle needs none: the mirror centres
    /// the slider.
    std::vector<double> turning_times{};
  };

  struct Image {
    Eigen::VectorXd point{};
    double duration = 0.0;
    std::vector<hybrid::Event> events{};
    std::vector<hybrid::Crossing> crossings{};
    /// The motion of the ports but the output at each of those.
    std::vector<hybrid::PointMotion> other_ports{};
    std::vector<IdleSlider> idle_sliders{};
    /// The same goes for the ports of rigid friction that never slips. The map moves each to where
    /// its force swings equally both ways.
    std::vector<Eigen::Index> idle_holds{};
    /// At the last crossing, and mirrored if that ends half a cycle.
    hybrid::State section_state{};
    /// Whether nothing switches and no smooth law acts.
    bool is_linear = false;
    /// Whether no law holds the structure's rigid motions. The map then treats them as a Drift.
    bool floats = false;
  };

  /// Throws InputError unless the model's flow carries tangents, and something drives it.
  static void require_orbits(const hybrid::Model &model);

  ReturnMap(const hybrid::Model &model, Eigen::VectorXd weights);
  virtual ~ReturnMap() = default;

  const hybrid::Model &model() const { return simulator_.model(); }

  /// For a @p state on the section, and without its Drift.
  Eigen::VectorXd point(const hybrid::State &state) const;
  hybrid::State state(const Eigen::VectorXd &point, hybrid::TipPhase phase) const;
  virtual hybrid::State state(const Eigen::VectorXd &point, const Itinerary &itinerary) const;

  /// The events along the @p itinerary. None if the motion from @p point departs from it.
  virtual std::optional<Image> trip(const Itinerary &itinerary, const Eigen::VectorXd &point);

  /// The same with the idle sliders put in their places, and without its Slide.
  virtual std::optional<Image> operator()(const Itinerary &itinerary, const Eigen::VectorXd &point);

  /// The Jacobian times some @p columns, where @p point has this @p image.
  virtual std::optional<Eigen::MatrixXd> tangents(const Itinerary &itinerary,
                                                  const Eigen::VectorXd &point, const Image &image,
                                                  const Eigen::MatrixXd &columns);

  /// For a timed orbit, the derivative of the @p image by StructuralDamping::negative.
  std::optional<Eigen::MatrixXd> effect_of_feed(const Itinerary &itinerary,
                                                const Eigen::VectorXd &point, const Image &image);

  /// The itinerary and the point of a timed orbit from another @p phase of the forcing.
  virtual std::pair<Itinerary, Eigen::VectorXd> shifted(const Itinerary &itinerary,
                                                        const Eigen::VectorXd &point,
                                                        const hybrid::State &on_section,
                                                        double phase);

  /// The Jacobian itself. It is on a subspace that holds the @p vectors, the idle
  /// sliders, and every eigenvector that matters.
  std::optional<ProjectedJacobian> jacobian(const Itinerary &itinerary,
                                            const Eigen::VectorXd &point, const Image &image,
                                            const Eigen::MatrixXd &vectors = {});

  /// A @p state shifted to the place that its Slide picks.
  hybrid::State centred(const hybrid::State &state);

  /// A @p state with the true states of all its attachments.
  hybrid::State whole(const hybrid::State &state);

  /// A @p state shifted to the middle of its play, if the structure can float between its stops.
  std::optional<hybrid::State> floated(const hybrid::State &state) const;

  /// Where the motion from @p start is after a @p time.
  hybrid::State advanced(const hybrid::State &start, double time);

  /// The next @p count events, or those before the motion ends.
  std::vector<hybrid::Event> events(const hybrid::State &start, std::size_t count);

  /// The itinerary of the next @p returns returns; none if the motion ends first.
  std::optional<Itinerary> itinerary(const hybrid::State &start, int returns);

  /// The events until the tip next crosses the zone's edge; none if the motion ends first.
  std::vector<hybrid::Event> events_to_edge(const hybrid::State &start);

  /// Where the last call of any of these has ended.
  hybrid::State latest_state() const { return simulator_.state(); }

private:
  std::optional<hybrid::Event> next_event();
  bool follow(const Itinerary &itinerary, Image &image);
  bool floats(const Image &image, const hybrid::State &last) const;
  bool follow_returns(const Itinerary::Closing &closing, int returns, Image &image);
  void centre_idle_holds(const Itinerary &itinerary, const Eigen::VectorXd &point, Image &image);
  Eigen::MatrixXd held_part(const Image &image, const Eigen::MatrixXd &positions) const;
  void centre_idle_sliders(const Itinerary &itinerary, const Eigen::VectorXd &point, Image &image);
  void remove_slide(const Itinerary &itinerary, const Image &image, const Eigen::MatrixXd &first,
                    const Eigen::MatrixXd &later, Eigen::Ref<Eigen::MatrixXd> images) const;
  void run_until(double time, std::vector<hybrid::Event> *events = nullptr);

  hybrid::Simulator simulator_;
  Eigen::VectorXd weights_;
  Drift drift_, floating_;
  Slide slide_;
  /// For effect_of_feed(), the times at which the tangent's velocity gains that of the motion.
  Quadrature feed_;
};

/// The matrix of a @p jacobian for a map that leaves the idle sliders of its @p image alone. Its
/// eigenvalues are the multipliers.
Eigen::MatrixXd with_held_sliders(const ProjectedJacobian &jacobian, const ReturnMap::Image &image);

} // namespace kickbeam::dynamics
