#pragma once

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace kickbeam::dynamics {

/// The events from the section to a later entry into the zone. One that ends with an entry from
/// below is half a symmetric cycle: the mirror takes its end back to the section.
class Itinerary {
public:
  /// The last of the @p events must be an entry.
  explicit Itinerary(std::span<const hybrid::Event> events);

  std::size_t size() const { return legs_.size(); }
  bool is_half() const { return legs_.back().from == hybrid::Phase::free_below; }

  /// The returns in a whole cycle.
  int period() const;

  /// The phase in which a cycle leaves the section.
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

    bool operator==(const Leg &) const = default;
  };

  std::vector<Leg> legs_;
};

/// The Poincaré map of one model and its derivative. A point of the section is z = (ω q, q̇) in the
/// modes of the free support, over the length of z for the first mode at rest on the zone's edge.
/// So |z|² is an energy, and z has no units. One map serves one thread.
class ReturnMap {
public:
  struct Image {
    Eigen::VectorXd point{};
    /// The Jacobian times the tangents that were given.
    Eigen::MatrixXd tangents{};
    std::vector<hybrid::Event> events{};
  };

  /// Throws InputError unless the model's flow carries tangents.
  explicit ReturnMap(const hybrid::Model &model);

  const hybrid::Model &model() const { return simulator_.model(); }

  /// For a @p motion in the basis of the free support.
  Eigen::VectorXd point(const hybrid::Motion &motion) const;
  hybrid::State state(const Eigen::VectorXd &point, hybrid::Phase phase) const;

  /// None if the motion from @p point departs from the @p itinerary.
  std::optional<Image> operator()(const Itinerary &itinerary, const Eigen::VectorXd &point,
                                  const Eigen::MatrixXd &tangents = {});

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

  hybrid::Simulator simulator_;
  /// z over (q, q̇).
  Eigen::VectorXd weights_;
};

} // namespace kickbeam::dynamics
