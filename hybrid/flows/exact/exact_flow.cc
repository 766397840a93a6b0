#include "exact_flow.h"

#include "exact_arc.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

bool has_same_pattern(const ActiveLaws &first, const ActiveLaws &second) {
  return first.support == second.support &&
         std::ranges::equal(
             first.ports, second.ports, [](const PortLaw &one, const PortLaw &other) {
               return one.stiffness == other.stiffness && one.damping == other.damping;
             });
}

} // namespace

ExactFlow::ExactFlow(std::shared_ptr<const Spectra> spectra)
    : spectra_(std::move(spectra)), kernels_(best_kernels()),
      next_forces_(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(spectra_->ports()))) {
  open_.ports.resize(spectra_->ports());
  now_->pattern = before_->pattern = open_;
  now_->spectrum = spectra_->at(open_);
  spectrum_ = now_->spectrum.get();
  make_room(*spectrum_);
  make_room(*spectra_->at({TipSupport::sprung, open_.ports}));
  for (std::size_t port = 0; port < open_.ports.size(); ++port)
    searches_.emplace_back(kernels_, port, work_.size() / 2);
  pending_.reserve(searches_.size());
}

void ExactFlow::make_room(const Spectrum &spectrum) {
  if (2 * spectrum.size <= work_.size())
    return;
  coordinates_.resize(spectrum.synthesis.rows());
  work_.setZero(2 * spectrum.size);
  for (Track &track : tracks_)
    track.amplitudes.conservativeResizeLike(work_);
}

/// Returns whether it is another than the present one, which is then the one before.
bool ExactFlow::enter_pattern(const ActiveLaws &active) {
  if (has_same_pattern(active, now_->pattern))
    return false;
  if (!before_->spectrum || !has_same_pattern(active, before_->pattern)) {
    // All that may throw comes first.
    auto spectrum = spectra_->at(active);
    auto back = spectra_->transfer(active, now_->pattern);
    now_->onward = spectra_->transfer(now_->pattern, active);
    make_room(*spectrum);
    before_->pattern.support = active.support;
    std::ranges::copy(active.ports, before_->pattern.ports.begin());
    before_->spectrum = std::move(spectrum);
    before_->onward = std::move(back);
  }
  std::swap(now_, before_);
  spectrum_ = now_->spectrum.get();
  return true;
}

ExactFlow::Track ExactFlow::track_from(const Eigen::VectorXd &coordinates) {
  Track track{Eigen::VectorXd::Zero(work_.size()), Eigen::VectorXd::Zero(next_forces_.size())};
  spectrum_->analyze(kernels_, coordinates.data(), track.forces.data(), 0.0,
                     track.amplitudes.data());
  alive_ = spectrum_->terms;
  return track;
}

Eigen::VectorXd ExactFlow::coordinates_of(const Track &track) const {
  Eigen::VectorXd coordinates(coordinates_.size());
  spectrum_->synthesize(kernels_, track.amplitudes.data(), alive_, track.forces.data(),
                        coordinates.data());
  return coordinates.head(2 * spectrum_->mode_count);
}

void ExactFlow::set_motion(const Motion &motion) {
  open_.support = motion.support;
  enter_pattern(open_);
  Eigen::VectorXd coordinates(2 * spectrum_->mode_count);
  coordinates << motion.position, motion.velocity;
  tracks_.resize(1);
  tracks_[0] = track_from(coordinates);
}

Motion ExactFlow::motion() const {
  const Eigen::VectorXd coordinates = coordinates_of(tracks_[0]);
  const Eigen::Index size = spectrum_->mode_count;
  return {now_->pattern.support, coordinates.head(size), coordinates.tail(size)};
}

PointMotion ExactFlow::port(std::size_t index) const {
  return spectrum_->port(index, tracks_[0].amplitudes.data(), tracks_[0].forces.data());
}

void ExactFlow::set(const Eigen::MatrixXd &columns) {
  tracks_.resize(1);
  for (const auto &column : columns.colwise())
    tracks_.push_back(track_from(column));
}

Eigen::MatrixXd ExactFlow::get() const {
  Eigen::MatrixXd columns(2 * spectrum_->mode_count, std::ssize(tracks_) - 1);
  for (Eigen::Index column = 0; column < columns.cols(); ++column)
    columns.col(column) = coordinates_of(tracks_[column + 1]);
  return columns;
}

double ExactFlow::position(std::size_t port, Eigen::Index column) const {
  const Track &track = tracks_[column + 1];
  return spectrum_->port(port, track.amplitudes.data(), track.forces.data()).position;
}

/// From the @p last spectrum to the present one, and to the next forces.
void ExactFlow::carry(Track &track, const Spectrum &last, const Transfer *transfer,
                      std::complex<double> clock) {
  const Spectrum &next = *spectrum_;
  const Eigen::Index ports = next_forces_.size();
  const auto shift = [&](double force, const double *deflection) {
    if (force != 0.0)
      kernels_.add_multiple(force, deflection, 2 * next.size, track.amplitudes.data());
  };
  if (transfer != nullptr) {
    kernels_.multiply(transfer->matrix.data(), 2 * next.size, last.size, alive_,
                      track.amplitudes.data(), work_.data());
    track.amplitudes.swap(work_);
    for (Eigen::Index port = 0; port < ports; ++port) {
      shift(track.forces[port], transfer->deflections.col(port).data());
      shift(-next_forces_[port], next.offsets.col(port).data());
    }
  } else if (&next == &last && std::isinf(next.horizon)) {
    for (Eigen::Index port = 0; port < ports; ++port)
      shift(track.forces[port] - next_forces_[port], next.offsets.col(port).data());
    if (next.forcing_term) {
      const std::complex<double> lag = next.clock(track.amplitudes.data()) - clock;
      shift(lag.real(), next.offsets.col(ports).data());
      shift(lag.imag(), next.offsets.col(ports + 1).data());
    }
  } else {
    last.synthesize(kernels_, track.amplitudes.data(), alive_, track.forces.data(),
                    coordinates_.data());
    next.analyze(kernels_, coordinates_.data(), next_forces_.data(), clock,
                 track.amplitudes.data());
  }
  track.forces.swap(next_forces_);
}

void ExactFlow::change_load(const ActiveLaws &active) {
  const Spectrum &last = *spectrum_;
  const Transfer *transfer = enter_pattern(active) ? before_->onward.get() : nullptr;
  const Spectrum &next = *spectrum_;
  const std::complex<double> clock = next.forcing_term ? std::polar(1.0, active.angle) : 0.0;

  for (Eigen::Index port = 0; port < next_forces_.size(); ++port)
    next_forces_[port] = active.ports[port].force;
  carry(tracks_[0], last, transfer, clock);
  for (Eigen::Index column = 0; column + 1 < std::ssize(tracks_); ++column) {
    Track &track = tracks_[column + 1];
    if (active.force_tangents.size() > 0)
      next_forces_ = active.force_tangents.col(column);
    else
      next_forces_.setZero();
    // A neighbour that is ahead in time is ahead on the clock.
    carry(track, last, transfer,
          next.forcing_term
              ? track.delay * clock * next.entry(next.rate_values.data(), *next.forcing_term)
              : 0.0);
  }
}

/// The search that lags goes on, so that none runs far past another's event.
Halt ExactFlow::find_halt(std::span<const Guard> guards, double time_limit) {
  const Track &motion = tracks_[0];
  // With several ports, one may stand still by symmetry, and its sum is then all round-off.
  const double noise =
      searches_.size() > 1 ? motion.amplitudes.head(2 * spectrum_->size).norm() : 0.0;
  pending_.clear();
  for (PortSearch &search : searches_)
    if (search.begin(*spectrum_, motion.amplitudes.data(), motion.forces.data(), guards, noise))
      pending_.push_back(&search);

  Halt first{std::isinf(spectrum_->horizon) ? Halt::Reason::trapped : Halt::Reason::pause,
             std::min(time_limit, spectrum_->horizon)};
  const auto is_later = [](const PortSearch *one, const PortSearch *other) {
    return one->time() > other->time();
  };
  while (!pending_.empty() && pending_.front()->time() <= first.duration) {
    std::ranges::pop_heap(pending_, is_later);
    const double pause =
        pending_.size() > 1 ? pending_.front()->time() : std::numeric_limits<double>::infinity();
    const std::optional<Halt> halt = pending_.back()->search(pause, first.duration);
    if (!halt) {
      std::ranges::push_heap(pending_, is_later);
      continue;
    }
    pending_.pop_back();
    if (halt->reason == Halt::Reason::guard ||
        (halt->reason == Halt::Reason::pause && first.reason == Halt::Reason::trapped))
      first = *halt;
  }
  return first;
}

Halt ExactFlow::advance(const ActiveLaws &active, std::span<const Guard> guards,
                        double time_limit) {
  change_load(active);
  const Spectrum &terms = *spectrum_;
  const Halt halt = find_halt(guards, time_limit);
  if (is_recording_)
    last_arc_ = std::make_shared<ExactArc>(spectra_, now_->spectrum, kernels_, active.support,
                                           tracks_[0].amplitudes.head(2 * terms.size),
                                           tracks_[0].forces, halt.duration);

  alive_ = terms.alive(halt.duration);
  kernels_.exponentials(terms.rates(), alive_, halt.duration, work_.data());
  for (Track &track : tracks_)
    kernels_.scale(work_.data(), track.amplitudes.data(), terms.size, alive_,
                   track.amplitudes.data());
  return halt;
}

void ExactFlow::list_reached(const Halt &halt, std::vector<std::size_t> &guards) {
  for (PortSearch &search : searches_)
    search.list_reached(halt.duration, guards);
}

const double *ExactFlow::rates_of_change() {
  kernels_.scale(spectrum_->rate_values.data(), tracks_[0].amplitudes.data(), spectrum_->size,
                 alive_, work_.data());
  return work_.data();
}

void ExactFlow::meet(const Guard &guard, std::span<const double> shifts) {
  const Spectrum &terms = *spectrum_;
  const auto signal = [&](const double *amplitudes) {
    const auto part = [&](double weight, const Eigen::MatrixXd &weights) {
      return weight == 0.0 ? 0.0
                           : weight * kernels_.real_product(
                                          weights.col(static_cast<Eigen::Index>(guard.port)).data(),
                                          amplitudes, terms.size, alive_);
    };
    return part(guard.position, terms.port_weights[0]) +
           part(guard.velocity, terms.port_weights[1]);
  };
  const double *rates = rates_of_change();
  const double approach = signal(rates);
  for (std::size_t column = 0; column + 1 < tracks_.size(); ++column) {
    Track &track = tracks_[column + 1];
    const double gap = signal(track.amplitudes.data()) +
                       guard.position * terms.equilibrium(guard.port, track.forces.data()) -
                       (shifts.empty() ? 0.0 : shifts[column]);
    kernels_.add_multiple(-gap / approach, rates, 2 * terms.size, track.amplitudes.data());
    track.delay -= gap / approach;
  }
}

void ExactFlow::synchronize() {
  const double *rates = rates_of_change();
  for (Track &track : std::span(tracks_).subspan(1))
    kernels_.add_multiple(-std::exchange(track.delay, 0.0), rates, 2 * spectrum_->size,
                          track.amplitudes.data());
}

} // namespace kickbeam::hybrid::exact
