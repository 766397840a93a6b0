#include "mode_map.h"

#include "orbits/newton.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/system.h>

#include <Eigen/LU>

#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// The places of τ, a and o after the rows of z.
enum ModeEntry : Eigen::Index { log_period, scaled_feed, energy_offset, mode_entries };

double entry_of(const Eigen::VectorXd &point, ModeEntry entry) {
  return point[point.size() - mode_entries + entry];
}

double mean_energy(const FreeStructure &structure, const hybrid::Trajectory &cycle) {
  double integral = 0.0;
  for (const hybrid::Segment &segment : cycle.segments) {
    const auto [times, weights] = gauss_rule({0.0, segment.duration}, 12);
    for (Eigen::Index i = 0; i < times.size(); ++i)
      integral += weights[i] *
                  structure.energy({segment.phase, segment.motion(times[i]), segment.attachments});
  }
  return integral / cycle.duration();
}

/// How far round-off and the error of steps may take a multiplier off the unit circle.
double noise_of_multipliers(const hybrid::Layout &layout) {
  constexpr double usual = 1e-5;
  constexpr double with_smooth_contact = 2e-3;
  return layout.has_smooth_contacts() ? with_smooth_contact : usual;
}

} // namespace

class ModeMaps::Map final : public ReturnMap {
public:
  Map(ModeMaps &maps, double coordinate)
      : ReturnMap(maps.structure_.model(), maps.weights_), maps_(maps), coordinate_(coordinate),
        scale_(maps.size_ * std::exp(coordinate - origin)), rows_(maps.weights_.size()) {}

  hybrid::State state(const Eigen::VectorXd &point, const Itinerary &itinerary) const override {
    return ReturnMap::state(unscaled(point), itinerary);
  }

  std::optional<Image> trip(const Itinerary &itinerary, const Eigen::VectorXd &point) override {
    const auto flow = flow_at(point);
    return flow ? flow->trip(itinerary, unscaled(point)) : std::nullopt;
  }

  std::optional<Image> operator()(const Itinerary &itinerary,
                                  const Eigen::VectorXd &point) override {
    const auto flow = flow_at(point);
    std::optional<Image> image = flow ? (*flow)(itinerary, unscaled(point)) : std::nullopt;
    const Slopes *const slopes = image ? slopes_at(itinerary, point, &*image) : nullptr;
    if (slopes == nullptr)
      return std::nullopt;
    const Eigen::VectorXd reached = scaled(image->point);
    Eigen::Vector2d misses = slopes->conditions.transpose() * (point.head(rows_) - reached);
    misses[1] += std::exp(2 * entry_of(point, energy_offset)) -
                 energy_of(flow->whole(state(point, itinerary)));
    const Eigen::Vector2d changes = slopes->gains * misses;
    image->point = point;
    image->point.head(rows_) = reached + slopes->effects * changes;
    image->point.segment<2>(rows_) += changes;
    // The energy is then kept, so at a fixed point nothing had to be added.
    if (maps_.structure_.is_conservative())
      image->point[rows_ + scaled_feed] = 0.0;
    return image;
  }

  std::optional<Eigen::MatrixXd> tangents(const Itinerary &itinerary, const Eigen::VectorXd &point,
                                          const Image &image,
                                          const Eigen::MatrixXd &columns) override {
    const auto flow = flow_at(point);
    const Slopes *const slopes = slopes_at(itinerary, point);
    const auto reached = flow && slopes != nullptr ? flow->tangents(itinerary, unscaled(point),
                                                                    image, columns.topRows(rows_))
                                                   : std::nullopt;
    if (!reached)
      return std::nullopt;
    const Eigen::MatrixXd changes =
        -slopes->gains * Eigen::MatrixXd(slopes->conditions.transpose() * *reached);
    Eigen::MatrixXd all = Eigen::MatrixXd::Zero(columns.rows(), columns.cols());
    all.topRows(rows_ + 2) << *reached + slopes->effects * changes, changes;
    if (maps_.structure_.is_conservative())
      all.row(rows_ + scaled_feed).setZero();
    return all;
  }

  std::pair<Itinerary, Eigen::VectorXd> shifted(const Itinerary &itinerary,
                                                const Eigen::VectorXd &point,
                                                const hybrid::State &on_section,
                                                double phase) override {
    const auto flow = flow_at(point);
    if (!flow)
      return {itinerary, point};
    const auto [later, start] = flow->shifted(itinerary, {}, on_section, phase);
    Eigen::VectorXd moved = point;
    moved.head(rows_) = scaled(start);
    if (!maps_.structure_.is_conservative())
      moved[rows_ + energy_offset] = std::log(energy_of(flow->latest_state())) / 2;
    return {later, moved};
  }

private:
  Eigen::VectorXd unscaled(const Eigen::VectorXd &point) const {
    return maps_.rest_point_ + scale_ * point.head(rows_);
  }

  Eigen::VectorXd scaled(const Eigen::VectorXd &point) const {
    return (point - maps_.rest_point_) / scale_;
  }

  /// Over the energy of this coordinate.
  double energy_of(const hybrid::State &state) const {
    return maps_.structure_.energy(state) / (maps_.energy_ * std::exp(2 * (coordinate_ - origin)));
  }

  /// Null for an iterate of Newton's method that has gone astray.
  std::shared_ptr<ReturnMap> flow_at(const Eigen::VectorXd &point) const {
    // Beyond critical damping nothing vibrates, and a longer period is that of a separatrix.
    constexpr double widest_ratio = 1e4;
    const double frequency = maps_.frequency_of(point);
    const double feed = maps_.feed_of(point);
    if (!(std::abs(entry_of(point, log_period)) < std::log(widest_ratio) &&
          std::abs(feed) < 4 * frequency))
      return nullptr;
    return maps_.flow_map(feed, frequency);
  }

  /// Those of the last point are kept, for its tangents and for its derivative by the coordinate.
  /// Without the flow's @p image of the point, they are null unless they have been kept.
  const Slopes *slopes_at(const Itinerary &itinerary, const Eigen::VectorXd &point,
                          const Image *image = nullptr) {
    // Steps of differences, which balance their own error against round-off.
    constexpr double moment = 1e-5, nudge = 1e-5;
    constexpr double same_coordinate = 1e-6;
    std::optional<Slopes> &known = maps_.slopes_;
    if (known && known->itinerary == itinerary && known->point == point &&
        std::abs(known->coordinate - coordinate_) < same_coordinate)
      return &*known;
    if (image == nullptr)
      return nullptr;
    const auto flow = flow_at(point);
    const hybrid::State start = flow->whole(state(point, itinerary));
    // Unlike a guess, its image has no fast transient.
    const hybrid::State end = flow->state(image->point, itinerary);
    const auto after = [&](double share) {
      return scaled(flow->point(flow->advanced(end, share * image->duration)));
    };
    Slopes made{point, coordinate_, itinerary, Eigen::MatrixX2d(rows_, 2),
                Eigen::MatrixX2d(rows_, 2)};
    made.effects.col(0) = (4 * after(moment) - after(2 * moment) - 3 * after(0.0)) / (2 * moment);
    made.conditions.col(0) = made.effects.col(0);
    const Eigen::VectorXd middle = stacked(model(), start);
    for (Eigen::Index i = 0; i < rows_; ++i) {
      const Eigen::VectorXd shift =
          Eigen::VectorXd::Unit(rows_, i) * nudge * scale_ / maps_.weights_[i];
      made.conditions(i, 1) = (energy_of(with_stacked(model(), start, middle + shift)) -
                               energy_of(with_stacked(model(), start, middle - shift))) /
                              (2 * nudge);
    }
    made.effects.col(1) = made.conditions.col(1);
    if (!maps_.structure_.is_conservative()) {
      const auto effect = flow->effect_of_feed(itinerary, unscaled(point), *image);
      if (!effect)
        return nullptr;
      made.effects.col(1) = 2 * maps_.guess_.frequency / scale_ * *effect;
    }
    made.gains = (made.conditions.transpose() * made.effects).inverse();
    return made.gains.allFinite() ? &known.emplace(std::move(made)) : nullptr;
  }

  ModeMaps &maps_;
  double coordinate_, scale_;
  Eigen::Index rows_;
};

// Steps then change the root of the energy by 6 % at most, and it may change a millionfold.
ModeMaps::ModeMaps(FreeStructure &structure, const FreeGuess &guess)
    : structure_(structure), guess_(guess),
      weights_(energy_weights(structure.fed(0.0, guess.frequency))),
      range_({.name = "energy"}, {origin - 14, origin + 14}, 2.4,
             [this](double coordinate) { return std::make_shared<Map>(*this, coordinate); }) {
  ReturnMap plain(structure.model(), weights_);
  guess_.state.forcing_phase = 0.0;
  rest_point_ = plain.point(structure.rest());
  size_ = (plain.point(guess_.state) - rest_point_).norm();
  energy_ = structure.energy(plain.whole(guess_.state));
}

double ModeMaps::frequency_of(const Eigen::VectorXd &point) const {
  return guess_.frequency * std::exp(-entry_of(point, log_period));
}

double ModeMaps::feed_of(const Eigen::VectorXd &point) const {
  return structure_.is_conservative() ? 0.0 : 2 * guess_.frequency * entry_of(point, scaled_feed);
}

std::shared_ptr<ReturnMap> ModeMaps::flow_map(double feed, double frequency) {
  if (const auto *const known = recent_.find({feed, frequency}))
    return *known;
  try {
    const hybrid::Model model = structure_.fed(feed, frequency);
    charge_for_model(model, feed != 0.0);
    return recent_.add({feed, frequency}, std::make_shared<ReturnMap>(model, weights_));
  } catch (const ComputationError &) {
    return nullptr;
  }
}

std::optional<Solution> ModeMaps::solve_guess() {
  if (!(energy_ > 0.0))
    return std::nullopt;
  const hybrid::Model &model = structure_.model();
  Eigen::VectorXd point(weights_.size() + mode_entries);
  point << (ReturnMap(model, weights_).point(guess_.state) - rest_point_) / size_, 0.0,
      structure_.is_conservative() ? 0.0 : guess_.decay / guess_.frequency, 0.0;
  // Half a cycle leaves out the branches that break a symmetry, and so cannot stray onto them.
  const bool is_symmetric = model.layout().is_symmetric;
  for (int halves = is_symmetric ? 1 : 2; halves <= 2; ++halves)
    if (auto found =
            correct_at(range_, Itinerary(halves, guess_.state.phase, is_symmetric), point, origin))
      return found;
  return std::nullopt;
}

BackbonePoint ModeMaps::describe(const Solution &solution) {
  const double frequency = frequency_of(solution.point());
  const double feed = feed_of(solution.point());
  const auto flow = flow_map(feed, frequency);
  if (!flow)
    throw ComputationError("a free motion that was found cannot be followed again");
  const hybrid::State state = flow->whole(solution.state);
  const hybrid::Trajectory cycle =
      hybrid::simulate(flow->model(), state, flow->model().slow_period());
  return {.frequency = frequency,
          .damping_ratio = feed / (2 * frequency),
          .energy = structure_.is_conservative() ? structure_.energy(state)
                                                 : mean_energy(structure_, cycle),
          .is_stable = solution.modulus(0) <= 1.0 + noise_of_multipliers(flow->model().layout()),
          .vibration = vibration_of(cycle, 1),
          .state = state};
}

} // namespace kickbeam::dynamics
