#include "exact_flow.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::hybrid::exact {
namespace {

bool has_same_pattern(const ActiveLaws &first, const ActiveLaws &second) {
  return first.support == second.support && first.links == second.links &&
         std::ranges::equal(
             first.ports, second.ports, [](const PortLaw &one, const PortLaw &other) {
               return one.stiffness == other.stiffness && one.damping == other.damping;
             });
}

} // namespace

ExactFlow::ExactFlow(std::shared_ptr<const Spectra> spectra)
    : spectra_(std::move(spectra)), kernels_(best_kernels()) {
  open_.ports.resize(spectra_->ports());
  now_->pattern = before_->pattern = open_;
  now_->spectrum = spectra_->at(open_);
  spectrum_ = now_->spectrum.get();
  next_forces_.setZero(spectrum_->offsets.cols());
  clocks_.resize(spectrum_->tone_count);
  next_clocks_.resize(spectrum_->tone_count);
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
    before_->pattern.links = active.links;
    before_->spectrum = std::move(spectrum);
    before_->onward = std::move(back);
  }
  std::swap(now_, before_);
  spectrum_ = now_->spectrum.get();
  return true;
}

void ExactFlow::read_held_ports(const double *coordinates, Eigen::VectorXd &forces) const {
  const Eigen::MatrixXd &ports = spectrum_->loads().ports;
  for (const Links::Rate &hold : now_->pattern.links.holds)
    forces[ports.cols() + 1 + hold.port] =
        ports.col(hold.port).dot(Eigen::VectorXd::Map(coordinates, ports.rows()));
}

ExactFlow::Track ExactFlow::track_from(const Eigen::VectorXd &coordinates) {
  Track track{Eigen::VectorXd::Zero(work_.size()), Eigen::VectorXd::Zero(next_forces_.size())};
  read_held_ports(coordinates.data(), track.forces);
  spectrum_->analyze(kernels_, coordinates.data(), track.forces.data(), {},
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

void ExactFlow::add_to(Track &track, const Eigen::VectorXd &coordinates) {
  kernels_.multiply(spectrum_->analysis.data(), 2 * spectrum_->size, spectrum_->mode_count,
                    spectrum_->mode_count, coordinates.data(), work_.data());
  kernels_.add_multiple(1.0, work_.data(), 2 * spectrum_->size, track.amplitudes.data());
  alive_ = spectrum_->terms;
}

// The terms of a phase that holds a port cannot move it.
void ExactFlow::jump(const Motion &change) {
  if (!now_->pattern.links.holds.empty())
    change_load(open_);
  Eigen::VectorXd coordinates(2 * spectrum_->mode_count);
  coordinates << change.position, change.velocity;
  add_to(tracks_[0], coordinates);
}

void ExactFlow::add(const Eigen::MatrixXd &columns) {
  for (Eigen::Index column = 0; column < columns.cols(); ++column)
    add_to(tracks_[column + 1], columns.col(column));
}

Gauge ExactFlow::gauge_of(std::size_t port) const {
  return {*spectrum_, port < open_.ports.size() ? Sensor{.forms = {{{port, 1.0}}}}
                                                : sensors_[port - open_.ports.size()]};
}

/// What the waveforms add to a @p gauge where the last phase has ended, or to its rate.
double ExactFlow::fed_to(const Gauge &gauge, int order) const {
  double sum = 0.0;
  for (Eigen::Index k = 0; is_driven_ && k < std::min(gauge.feeds.size(), spectrum_->waveforms);
       ++k) {
    const Piece &piece = driven_.piece().pieces[k];
    sum += gauge.feeds[k] *
           (order == 0 ? piece.value_after(searched_time_) : piece.slope_after(searched_time_));
  }
  return sum;
}

PointMotion ExactFlow::port(std::size_t index) const {
  if (index >= open_.ports.size()) {
    const Gauge gauge = gauge_of(index);
    PointMotion sum = gauge.read(tracks_[0].amplitudes.data(), tracks_[0].forces.data());
    sum.position += gauge.constant + fed_to(gauge, 0);
    return sum;
  }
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
  if (port >= open_.ports.size())
    return gauge_of(port).read(track.amplitudes.data(), track.forces.data()).position;
  return spectrum_->port(port, track.amplitudes.data(), track.forces.data()).position;
}

/// From the @p last spectrum to the present one, and to the next forces and clocks.
void ExactFlow::carry(Track &track, const Spectrum &last, const Transfer *transfer) {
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
  } else if (&next == &last && std::isinf(next.horizon) && now_->pattern.links.holds.empty()) {
    for (Eigen::Index port = 0; port < ports; ++port)
      shift(track.forces[port] - next_forces_[port], next.offsets.col(port).data());
    for (Eigen::Index tone = 0; tone < next.tone_count; ++tone)
      next.shift_clock(kernels_, tone,
                       next_clocks_[tone] - next.clock(tone, track.amplitudes.data()),
                       track.amplitudes.data());
  } else {
    last.synthesize(kernels_, track.amplitudes.data(), alive_, track.forces.data(),
                    coordinates_.data());
    read_held_ports(coordinates_.data(), next_forces_);
    next.analyze(kernels_, coordinates_.data(), next_forces_.data(), next_clocks_,
                 track.amplitudes.data());
  }
  track.forces.swap(next_forces_);
}

void ExactFlow::change_load(const ActiveLaws &active) {
  const Spectrum &last = *spectrum_;
  const Transfer *transfer = enter_pattern(active) ? before_->onward.get() : nullptr;
  const Spectrum &next = *spectrum_;
  for (Eigen::Index tone = 0; tone < next.tone_count; ++tone)
    next_clocks_[tone] = clocks_[tone] = std::polar(1.0, next.order_of(tone) * active.angle);
  const Eigen::Index ports = std::ssize(active.ports);
  // The force after those at the ports stands for the constant load that is spread.
  for (Eigen::Index port = 0; port < next_forces_.size(); ++port)
    next_forces_[port] = port < ports ? active.ports[port].force : port == ports ? 1.0 : 0.0;
  carry(tracks_[0], last, transfer);

  for (Eigen::Index column = 0; column + 1 < std::ssize(tracks_); ++column) {
    Track &track = tracks_[column + 1];
    next_forces_.setZero();
    if (active.force_tangents.size() > 0)
      next_forces_.head(ports) = active.force_tangents.col(column);
    // A neighbour that is ahead in time is ahead on the clocks.
    for (Eigen::Index tone = 0; tone < next.tone_count; ++tone)
      next_clocks_[tone] =
          track.delay * clocks_[tone] * next.entry(next.rate_values.data(), next.first_tone + tone);
    carry(track, last, transfer);
  }
}

/// Of the pending searches. The one that lags goes on, so that none runs far past another's event.
Halt ExactFlow::first_halt(double time_limit) {
  Halt first{Halt::Reason::trapped, time_limit};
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

PhaseRecord ExactFlow::record_of(double duration) const {
  return {spectra_,
          now_->spectrum,
          now_->pattern.support,
          tracks_[0].amplitudes.head(2 * spectrum_->size),
          tracks_[0].forces,
          duration,
          sensors_};
}

void ExactFlow::decay(std::span<Track> tracks, double duration) {
  if (tracks.empty())
    return;
  kernels_.exponentials(spectrum_->rates(), alive_, duration, work_.data());
  for (Track &track : tracks)
    kernels_.scale(work_.data(), track.amplitudes.data(), spectrum_->size, alive_,
                   track.amplitudes.data());
}

Halt ExactFlow::advance_freely(double time_limit) {
  const double *const amplitudes = tracks_[0].amplitudes.data();
  // With several ports, one may stand still by symmetry, and its sum is then all round-off.
  const double noise = searches_.size() > 1
                           ? std::sqrt(kernels_.dot(amplitudes, amplitudes, 2 * spectrum_->size))
                           : 0.0;
  pending_.clear();
  for (PortSearch &search : searches_)
    if (search.is_watching()) {
      search.begin(amplitudes, noise);
      pending_.push_back(&search);
    }
  const Halt halt = first_halt(time_limit);
  searched_time_ = halt.duration;
  if (is_recording_)
    last_arc_ = make_exact_arc(record_of(halt.duration));
  alive_ = spectrum_->alive(halt.duration);
  decay(tracks_, halt.duration);
  return halt;
}

/// Only the ports that a bound cannot clear are searched.
Halt ExactFlow::search_piece(double time_limit) {
  const Eigen::VectorXd *deviations = nullptr;
  const Eigen::Index rows = 2 * spectrum_->size;
  double noise = 0.0;
  pending_.clear();
  for (PortSearch &search : searches_) {
    if (!search.is_watching())
      continue;
    if (driven_.is_even() && deviations == nullptr)
      deviations = &driven_.deviations();
    if (deviations != nullptr && search.passes(driven_, *deviations))
      continue;
    const PieceForm &form = driven_.form();
    if (pending_.empty())
      noise =
          driven_.first().head(rows).norm() + driven_.last().head(rows).norm() + form.rest.norm();
    search.begin(form.rest.data(), noise, &driven_);
    pending_.push_back(&search);
  }
  return first_halt(time_limit);
}

Halt ExactFlow::advance_driven(double time_limit, double time) {
  // An arc is followed again from its start whenever it is read, so it is kept this short.
  constexpr int most_pieces = 128;
  Halt halt;
  for (int count = 1;; ++count, driven_.next_piece()) {
    const double left = std::max(time_limit - driven_.elapsed(), 0.0);
    const double length = driven_.piece().length;
    halt = search_piece(std::min(left, length));
    if (halt.reason == Halt::Reason::guard || left <= length || count == most_pieces)
      break;
  }
  searched_time_ = halt.duration;
  const bool is_at_limit = halt.duration >= time_limit - driven_.elapsed();
  halt.duration = is_at_limit ? time_limit : driven_.elapsed() + halt.duration;
  driven_.amplitudes_at(searched_time_, work_.data());
  if (is_recording_)
    last_arc_ = make_driven_arc(record_of(halt.duration), time, work_.head(2 * spectrum_->size));
  tracks_[0].amplitudes.swap(work_);
  decay(std::span(tracks_).subspan(1), halt.duration);
  return halt;
}

void ExactFlow::watch(const ActiveLaws &active, std::span<const Guard> guards) {
  const std::size_t ports = active.ports.size();
  if (!active.sensors.empty()) {
    sensors_ = active.sensors;
    while (searches_.size() < ports + sensors_.size()) {
      searches_.emplace_back(kernels_, searches_.size(), spectrum_->size);
      gauges_.emplace_back();
    }
    for (const Guard &guard : guards)
      if (guard.port >= ports)
        gauges_[guard.port - ports].take(*spectrum_, sensors_[guard.port - ports]);
  }
  for (std::size_t i = 0; i < searches_.size(); ++i)
    searches_[i].watch(*spectrum_, tracks_[0].forces.data(), guards,
                       i < ports ? nullptr : &gauges_[i - ports]);
}

Halt ExactFlow::advance(const ActiveLaws &active, std::span<const Guard> guards,
                        double time_limit) {
  change_load(active);
  watch(active, guards);
  double horizon = spectrum_->horizon;
  is_driven_ = false;
  if (spectrum_->waveforms > 0) {
    driven_.start(*spectrum_, tracks_[0].amplitudes.data(), active.time, time_limit);
    is_driven_ = driven_.piece().degree >= 0;
    horizon = is_driven_ ? horizon : std::min(horizon, driven_.piece().length);
    // A neighbour that stayed ahead in time would feel another load, which no term stands for.
    alive_ = spectrum_->terms;
    searched_time_ = 0.0;
    synchronize();
  }
  time_limit = std::min(time_limit, horizon);
  Halt halt = is_driven_ ? advance_driven(time_limit, active.time) : advance_freely(time_limit);
  if (halt.reason == Halt::Reason::trapped && (is_driven_ || !std::isinf(horizon)))
    halt.reason = Halt::Reason::pause;
  return halt;
}

void ExactFlow::list_reached(const Halt &, std::vector<std::size_t> &guards) {
  for (PortSearch &search : searches_)
    search.list_reached(searched_time_, guards);
}

const double *ExactFlow::rates_of_change() {
  kernels_.scale(spectrum_->rate_values.data(), tracks_[0].amplitudes.data(), spectrum_->size,
                 alive_, work_.data());
  if (is_driven_)
    driven_.add_drive(searched_time_, work_.data());
  return work_.data();
}

void ExactFlow::meet(const Guard &guard, std::span<const double> shifts) {
  const Spectrum &terms = *spectrum_;
  const std::optional<Gauge> gauge =
      guard.port < open_.ports.size() ? std::nullopt : std::optional(gauge_of(guard.port));
  const auto signal = [&](const double *amplitudes) {
    const auto part = [&](double weight, int order) {
      return weight == 0.0 ? 0.0
                           : weight * kernels_.real_product(
                                          gauge ? gauge->weights[order].data()
                                                : terms.port_weights[order].col(guard.port).data(),
                                          amplitudes, terms.size, alive_);
    };
    return part(guard.position, 0) + part(guard.velocity, 1);
  };
  const double *rates = rates_of_change();
  const double approach = signal(rates) + (gauge ? guard.position * fed_to(*gauge, 1) : 0.0);
  // A gap that only round-off has closed says nothing about its neighbours.
  if (approach == 0.0)
    return;
  for (std::size_t column = 0; column + 1 < tracks_.size(); ++column) {
    Track &track = tracks_[column + 1];
    const double *const forces = track.forces.data();
    const double gap = signal(track.amplitudes.data()) +
                       guard.position * (gauge ? gauge->equilibrium(forces)
                                               : terms.equilibrium(guard.port, forces)) -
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
