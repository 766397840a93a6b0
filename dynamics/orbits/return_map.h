#pragma once

#include "projected_jacobian.h"

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace kickbeam::dynamics {

/// The way from the section to a later crossing. One that ends at the mirror image of the section
/// is half a symmetric cycle: the mirror takes its end back to the section.
///
/// Without forcing it is a sequence of events. With forcing it is a number of half periods, in
/// which events fall where they will.
class Itinerary {
public:
  /// The last of the @p events must be an entry into the zone.
  Itinerary(std::span<const hybrid::Event> events, bool has_mirror);
  Itinerary(int half_periods, hybrid::Phase first_phase, bool has_mirror);

  bool is_timed() const { return half_periods_ > 0; }
  std::size_t size() const { return is_timed() ? half_periods_ : legs_.size(); }
  bool is_half() const {
    return is_timed() ? half_periods_ % 2 == 1 : legs_.back().from == hybrid::Phase::free_below;
  }

  /// The returns in a whole cycle.
  int period() const;

  /// The tip law's phase as a cycle leaves the section.
  hybrid::Phase first_phase() const;

  bool expects(std::size_t index, const hybrid::Event &event) const;

  /// This one twice, the second time mirrored if it is a half.
  Itinerary doubled() const;

  /// The one that this is the double of, if there is one.
  std::optional<Itinerary> halved() const;

private:
  struct Leg {
    hybrid::EventKind kind;
    hybrid::Phase from;
    hybrid::Phase to;
    std::size_t attachment;

    bool operator==(const Leg &) const = default;
  };

  std::vector<Leg> legs_;
  int half_periods_ = 0;
  hybrid::Phase first_phase_ = hybrid::Phase::spring;
  bool has_mirror_;
};

/// Factors that take the stacked state to a point z of the section, whose square is an energy and
/// which has no units. Its size is 1 for the first mode at rest on the zone's edge in the paper's
/// case, and else about that of the motion from the usual start.
Eigen::VectorXd section_weights(const hybrid::Model &model);

/// The Poincaré map of one model and its derivative. One map serves one thread.
class ReturnMap {
public:
  struct Image {
    Eigen::VectorXd point{};
    /// The Jacobian times the tangents that were given.
    Eigen::MatrixXd tangents{};
    std::vector<hybrid::Event> events{};
    std::vector<hybrid::Crossing> crossings{};
  };

  /// Throws InputError unless the model's flow carries tangents, and something drives it.
  static void require_orbits(const hybrid::Model &model);

  ReturnMap(const hybrid::Model &model, Eigen::VectorXd weights);

  const hybrid::Model &model() const { return simulator_.model(); }

  /// For a @p state in the basis of the free support.
  Eigen::VectorXd point(const hybrid::State &state) const;
  hybrid::State state(const Eigen::VectorXd &point, hybrid::Phase phase) const;

  /// None if the motion from @p point departs from the @p itinerary.
  std::optional<Image> operator()(const Itinerary &itinerary, const Eigen::VectorXd &point,
                                  const Eigen::MatrixXd &tangents = {});

  /// On a subspace that holds the @p vectors, and every eigenvector that matters.
  std::optional<ProjectedJacobian> jacobian(const Itinerary &itinerary,
                                            const Eigen::VectorXd &point,
                                            const Eigen::MatrixXd &vectors = {});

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
  void fix_idle_sliders(const Itinerary &itinerary, Image &image) const;

  hybrid::Simulator simulator_;

  Eigen::VectorXd weights_;
};

} // namespace kickbeam::dynamics
