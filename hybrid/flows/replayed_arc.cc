#include "flows/replayed_arc.h"

#include <algorithm>
#include <mutex>
#include <utility>

namespace kickbeam::hybrid {

class Replayer {
public:
  explicit Replayer(StepperFactory factory) : factory_(std::move(factory)) {}

  /// What @p read makes of the stepper and the fraction of its step at @p time.
  template <typename Read>
  auto at(const ActiveLaws &active, const Checkpoint &checkpoint, double time, const Read &read) {
    const std::lock_guard lock(mutex_);
    if (origin_ != &checkpoint || time < step_start_)
      restart(active, checkpoint);
    while (time > step_start_ + length_)
      step();
    return read(*stepper_, (time - step_start_) / length_);
  }

  /// Calls @p visit with the stepper, the start and the length of each step up to the @p end_time,
  /// and with the fraction of it that comes before that.
  template <typename Visit>
  void for_each_step(const ActiveLaws &active, const Checkpoint &checkpoint, double end_time,
                     const Visit &visit) {
    const std::lock_guard lock(mutex_);
    for (restart(active, checkpoint); end_time > step_start_ + length_; step())
      visit(*stepper_, step_start_, length_, 1.0);
    visit(*stepper_, step_start_, length_, (end_time - step_start_) / length_);
  }

  /// To be called before checkpoints are freed, since their addresses identify them.
  void forget() {
    const std::lock_guard lock(mutex_);
    origin_ = nullptr;
  }

private:
  void restart(const ActiveLaws &active, const Checkpoint &checkpoint) {
    if (!stepper_)
      stepper_ = factory_();
    stepper_->start(active, checkpoint.motion, checkpoint.time, checkpoint.first_step);
    origin_ = &checkpoint;
    step_start_ = checkpoint.time;
    length_ = stepper_->step();
  }

  void step() {
    step_start_ += length_;
    length_ = stepper_->step();
  }

  std::mutex mutex_;
  StepperFactory factory_;
  std::unique_ptr<Stepper> stepper_;
  const Checkpoint *origin_ = nullptr;
  double step_start_ = 0.0;
  double length_ = 0.0;
};

namespace {

constexpr std::size_t max_checkpoints = 32;
constexpr long first_checkpoint_stride = 8;

/// At a @p fraction of the last step of a @p stepper, which had this @p length.
Eigen::VectorXd readings(const Stepper &stepper, const Readout &readout, double fraction,
                         double length) {
  Eigen::VectorXd values(readout.row_count() + std::ssize(readout.gaps));
  Eigen::Index filled = 0;
  if (readout.row_count() > 0) {
    const Motion motion = stepper.motion(fraction);
    // The dense output is a low polynomial, whose slope a difference gives to eight digits.
    constexpr double shift = 1e-4;
    const Eigen::VectorXd acceleration = (*readout.rows)[2].cols() == 0
                                             ? motion.velocity
                                             : (stepper.motion(fraction + shift).velocity -
                                                stepper.motion(fraction - shift).velocity) /
                                                   (2 * shift * length);
    const std::array fields{&motion.position, &motion.velocity, &acceleration};
    for (std::size_t order = 0; order < fields.size(); ++order)
      for (const auto &row : (*readout.rows)[order].colwise())
        values[filled++] = row.dot(*fields[order]);
  }
  for (const Guard &gap : readout.gaps)
    values[filled++] = gap.gap(stepper.port(gap.port, fraction));
  return values;
}

class ReplayedArc final : public Arc {
public:
  /// The last of the @p checkpoints is the end of the arc.
  ReplayedArc(std::shared_ptr<Replayer> replayer, ActiveLaws active,
              std::vector<Checkpoint> checkpoints)
      : replayer_(std::move(replayer)), active_(std::move(active)),
        checkpoints_(std::move(checkpoints)) {}

  ~ReplayedArc() override { replayer_->forget(); }

  Motion motion(double time) const override {
    if (time >= duration())
      return checkpoints_.back().motion;
    return replay(time, [](const Stepper &stepper, double at) { return stepper.motion(at); });
  }

  PointMotion port(std::size_t index, double time) const override {
    return replay(time,
                  [index](const Stepper &stepper, double at) { return stepper.port(index, at); });
  }

  Works works() const override {
    Works sum;
    for_each_step([&sum](const Stepper &stepper, double, double, double fraction) {
      sum.add(stepper.works(fraction));
    });
    return sum;
  }

  /// Each step is a panel, which holds its dense output exactly.
  void read(const Readout &readout, const PanelVisitor &visitor) const override {
    Panel panel{.rule = &PanelRule::with(8)};
    // Round-off of the clock leaves slivers of steps at the corners of a load. The slope of their
    // velocity is noise, which must not pass for the peak of an acceleration.
    const bool has_accelerations = readout.row_count() > 0 && (*readout.rows)[2].cols() > 0;
    const double mean_step = duration() / static_cast<double>(checkpoints_.back().steps);
    const double sliver = has_accelerations ? 1e-6 * mean_step : 0.0;
    for_each_step([&](const Stepper &stepper, double start, double length, double fraction) {
      if (length < sliver)
        return;
      panel.start = start;
      panel.has_mean_accelerations = !stepper.has_accurate_dense_output();
      panel.length = fraction * length;
      panel.values.resize(panel.rule->count(), readout.row_count() + std::ssize(readout.gaps));
      for (int i = 0; i < panel.rule->count(); ++i)
        panel.values.row(i) = readings(stepper, readout, fraction * panel.rule->points[i], length);
      visitor(panel);
    });
  }

  /// The steps resolve whatever is alive, so a few dozen of them make a panel.
  std::vector<double> breaks() const override {
    const double mean_step = duration() / static_cast<double>(checkpoints_.back().steps);
    std::vector<double> times{0.0};
    do {
      const double panel = std::clamp(times.back() / 2, mean_step, 32 * mean_step);
      times.push_back(std::min(times.back() + panel, duration()));
    } while (times.back() < duration());
    return times;
  }

private:
  double duration() const { return checkpoints_.back().time; }

  template <typename Visit>
  void for_each_step(const Visit &visit) const {
    for (std::size_t i = 0; i + 1 < checkpoints_.size(); ++i)
      replayer_->for_each_step(active_, checkpoints_[i], checkpoints_[i + 1].time, visit);
  }

  template <typename Read>
  std::invoke_result_t<Read, const Stepper &, double> replay(double time, const Read &read) const {
    const auto later = std::partition_point(checkpoints_.begin() + 1, checkpoints_.end() - 1,
                                            [time](const auto &one) { return one.time <= time; });
    return replayer_->at(active_, *std::prev(later), std::max(time, 0.0), read);
  }

  std::shared_ptr<Replayer> replayer_;
  ActiveLaws active_;
  std::vector<Checkpoint> checkpoints_;
};

} // namespace

ArcRecorder::ArcRecorder(const StepperFactory &factory)
    : replayer_(std::make_shared<Replayer>(factory)) {}

void ArcRecorder::begin(const ActiveLaws &active) {
  active_ = active;
  checkpoints_.clear();
  steps_ = 0;
  stride_ = first_checkpoint_stride;
}

void ArcRecorder::add_step(const Stepper &stepper, double start_time, double length) {
  if (steps_ % stride_ == 0)
    checkpoints_.push_back({start_time, length, stepper.motion(0.0), steps_});
  if (++steps_ == stride_ * static_cast<long>(max_checkpoints)) {
    stride_ *= 2;
    std::erase_if(checkpoints_, [this](const auto &one) { return one.steps % stride_ != 0; });
  }
}

void ArcRecorder::add_short_step(double start_time, double length, const Motion &start) {
  checkpoints_.push_back({start_time, length, start, 0});
}

std::shared_ptr<const Arc> ArcRecorder::finish(double duration, const Motion &end) {
  checkpoints_.push_back({duration, 0.0, end, steps_});
  return std::make_shared<ReplayedArc>(replayer_, active_, std::move(checkpoints_));
}

} // namespace kickbeam::hybrid
