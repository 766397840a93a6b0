#include <kickbeam/hybrid/stepping_flow.h>
#include <kickbeam/hybrid/structure.h>

#include <utility>

namespace kickbeam::hybrid {
namespace {

/// Reads the sensors off the dense output of any method. The reactions come from the equations of
/// motion at that instant.
class SensedStepper final : public Stepper {
public:
  SensedStepper(std::unique_ptr<Stepper> method, std::shared_ptr<const Equations> equations)
      : method_(std::move(method)), equations_(std::move(equations)),
        ports_(equations_->ports.cols()) {}

  void start(const ActiveLaws &active, const Motion &motion, double time,
             double first_step) override {
    method_->start(active, motion, time, first_step);
    if (!active.links.holds.empty() && active.links != active_.links)
      feedback_ = Feedback(active.links, equations_->mobility(), ports_).reactions;
    active_ = active;
    time_ = time;
    length_ = 0.0;
  }

  double step() override {
    time_ += std::exchange(length_, method_->step());
    known_fraction_ = -1.0;
    return length_;
  }

  PointMotion port(std::size_t index, double fraction) const override {
    if (static_cast<Eigen::Index>(index) < ports_)
      return method_->port(index, fraction);
    const Sensor &sensor = active_.sensors[index - ports_];
    PointMotion sum{sensor.constant + sensor.drift * (time_ + fraction * length_), sensor.drift};
    if (sensor.share.weight != 0.0)
      sum.position += share_of(sensor, fraction);
    if (sensor.forms == Sensor().forms)
      return sum;
    if (sensor.share.weight != 0.0)
      sum.velocity += (share_of(sensor, fraction + shift) - share_of(sensor, fraction - shift)) /
                      (2 * shift * length_);
    for (const PortForm &form : sensor.forms) {
      const PointMotion point = method_->port(form.port, fraction);
      sum.position += form.position * point.position + beside_position(form, fraction);
      sum.velocity += form.position * point.velocity;
      if (&form != sensor.forms.data())
        sum.velocity +=
            (beside_position(form, fraction + shift) - beside_position(form, fraction - shift)) /
            (2 * shift * length_);
    }
    return sum;
  }

  bool may_reach(const Guard &guard) const override {
    return static_cast<Eigen::Index>(guard.port) >= ports_ || method_->may_reach(guard);
  }

  Motion motion(double fraction) const override { return method_->motion(fraction); }
  Works works(double fraction) const override { return method_->works(fraction); }
  bool has_accurate_dense_output() const override { return method_->has_accurate_dense_output(); }
  RightHandSides right_hand_sides() const override { return method_->right_hand_sides(); }

private:
  /// The dense output is a low polynomial, whose slope a difference over this share of a step gives
  /// to eight digits.
  static constexpr double shift = 1e-4;

  SmoothLaw::Outputs outputs_of(std::size_t index, double fraction) const {
    const SmoothTerm &term = active_.smooth[index];
    return term.law->values(
        term.inputs([&](std::size_t port) { return method_->port(port, fraction); },
                    active_.time + time_ + fraction * length_,
                    term.law->is_constrained ? method_->multiplier(index, fraction) : 0.0));
  }

  double share_of(const Sensor &sensor, double fraction) const {
    return sensor.share.weight * outputs_of(sensor.share.term, fraction)[sensor.share.output];
  }

  double beside_position(const PortForm &form, double fraction) const {
    return (form.velocity == 0.0 ? 0.0
                                 : form.velocity * method_->port(form.port, fraction).velocity) +
           (form.reaction == 0.0 ? 0.0 : form.reaction * reactions(fraction)[form.port]);
  }

  const Eigen::VectorXd &reactions(double fraction) const {
    if (std::exchange(known_fraction_, fraction) == fraction)
      return reactions_;
    const Loading &loading = equations_->loading;
    const double elapsed = time_ + fraction * length_;
    const double begin = active_.time + time_;
    const Eigen::VectorXd factors =
        Eigen::VectorXd::NullaryExpr(std::ssize(loading.laws), [&](Eigen::Index k) {
          const TimeLaw &law = loading.laws[k];
          return law.waveform
                     ? law.waveform->value_within(active_.time + elapsed, begin, begin + length_)
                     : law.value(active_.angle + loading.frequency * elapsed, 0.0);
        });
    const PortInertia &inertia = *equations_->inertia;
    Eigen::VectorXd state =
        inertia.port_state(active_, elapsed, equations_->bare_state(motion(fraction), factors));
    for (std::size_t term = 0; term < active_.smooth.size(); ++term)
      for (const auto &[port, output, weight] : active_.smooth[term].targets)
        state.tail(ports_) +=
            weight * outputs_of(term, fraction)[output] * inertia.mobility.col(port);
    return reactions_ = feedback_ * state;
  }

  std::unique_ptr<Stepper> method_;
  std::shared_ptr<const Equations> equations_;
  Eigen::Index ports_;
  ActiveLaws active_;
  /// From the port state to the reactions.
  Eigen::MatrixXd feedback_;
  /// Of the last step.
  double time_ = 0.0;
  double length_ = 0.0;
  mutable double known_fraction_ = -1.0;
  mutable Eigen::VectorXd reactions_;
};

} // namespace

StepperFactory with_sensors(StepperFactory factory, const Equations &equations) {
  if (!equations.has_links && !equations.has_smooth_laws)
    return factory;
  return [method = std::move(factory), shared = std::make_shared<const Equations>(equations)] {
    return std::make_unique<SensedStepper>(method(), shared);
  };
}

} // namespace kickbeam::hybrid
