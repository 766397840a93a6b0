#include "cvode.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <numbers>
#include <utility>

namespace kickbeam::benchmarks {
namespace {

using hybrid::ActiveLaws;
using hybrid::Guard;
using hybrid::Halt;

Eigen::Map<Eigen::VectorXd> entries_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), N_VGetLength(vector)};
}

/// Its state is z = (Ω η, η̇), whose square is twice the energy.
class CvodeFlow final : public hybrid::Flow {
public:
  CvodeFlow(const hybrid::Equations &equations, double slow_period, const CvodeSetting &setting)
      : modes_(equations.modes()), momenta_(equations.mass * modes_.shapes),
        damping_(modes_.shapes.transpose() * equations.damping() * modes_.shapes),
        ports_(modes_.shapes.transpose() * equations.ports),
        position_rows_(modes_.frequencies.cwiseInverse().asDiagonal() * ports_),
        mobility_(ports_.transpose() * ports_),
        loading_(equations.loading.projected(modes_.shapes)),
        slow_rate_(2 * std::numbers::pi / slow_period), size_(ports_.rows()), setting_(setting) {
    // Proportional damping leaves only round-off beside the diagonal.
    decays_ = damping_.diagonal();
    has_dense_damping_ = !damping_.isApprox(Eigen::MatrixXd(decays_.asDiagonal()), 1e-13);
    SUNContext_Create(nullptr, &context_);
    state_ = N_VNew_Serial(2 * size_, context_);
    N_VConst(0.0, state_);
    work_ = N_VClone(state_);
    matrix_ = SUNDenseMatrix(2 * size_, 2 * size_, context_);
    solver_ = SUNLinSol_Dense(state_, matrix_, context_);
    cvode_ = CVodeCreate(setting.method == Multistep::bdf ? CV_BDF : CV_ADAMS, context_);
    CVodeInit(cvode_, rate, 0.0, state_);
    CVodeSetUserData(cvode_, this);
    if (setting.method == Multistep::adams_fixed_point) {
      iteration_ = SUNNonlinSol_FixedPoint(state_, 0, context_);
      CVodeSetNonlinearSolver(cvode_, iteration_);
    } else {
      CVodeSetLinearSolver(cvode_, solver_, matrix_);
      CVodeSetJacFn(cvode_, jacobian);
    }
    CVodeSetMaxNumSteps(cvode_, 1'000'000);
    CVodeSetErrFile(cvode_, nullptr);
  }

  CvodeFlow(const CvodeFlow &) = delete;
  CvodeFlow &operator=(const CvodeFlow &) = delete;

  ~CvodeFlow() override {
    CVodeFree(&cvode_);
    SUNNonlinSolFree(iteration_);
    SUNLinSolFree(solver_);
    SUNMatDestroy(matrix_);
    N_VDestroy(state_);
    N_VDestroy(work_);
    SUNContext_Free(&context_);
  }

  void set_motion(const hybrid::Motion &motion) override {
    entries_of(state_) << modes_.frequencies.cwiseProduct(momenta_.transpose() * motion.position),
        momenta_.transpose() * motion.velocity;
  }

  hybrid::Motion motion() const override {
    return {hybrid::TipSupport::free,
            modes_.shapes * entries_of(state_).head(size_).cwiseQuotient(modes_.frequencies),
            modes_.shapes * entries_of(state_).tail(size_)};
  }

  hybrid::PointMotion port(std::size_t index) const override {
    return signal_of(index, elapsed_, state_);
  }

  void set_recording(bool) override {}
  std::shared_ptr<const hybrid::Arc> last_arc() const override { return nullptr; }

  Halt advance(const ActiveLaws &active, std::span<const Guard> guards,
               double time_limit) override {
    if (time_limit * slow_rate_ < 1e-12)
      return {Halt::Reason::pause, time_limit};
    active_ = &active;
    elapsed_ = 0.0;
    guards_.assign(guards.begin(), guards.end());
    // A phase begins on a guard, or just beyond it.
    for (Guard &guard : guards_)
      if (const double gap = guard.gap(port(guard.port)); gap <= 0.0)
        guard.level += 2 * gap - 1e-14 * std::abs(guard.level);
    const double size = std::max(entries_of(state_).norm(), loading_.shapes.norm() / slow_rate_);
    CVodeReInit(cvode_, 0.0, state_);
    CVodeSStolerances(cvode_, setting_.tolerance, setting_.tolerance * size);
    CVodeRootInit(cvode_, static_cast<int>(guards_.size()), gaps);
    double &time = elapsed_;
    int status = CV_SUCCESS;
    while (time < time_limit && status >= 0 && status != CV_ROOT_RETURN) {
      const double stop = next_stop(time, time_limit);
      CVodeSetStopTime(cvode_, stop);
      status = CVode(cvode_, stop, state_, &time, CV_NORMAL);
    }
    if (status < 0)
      throw ComputationError("CVODE failed with the status " + std::to_string(status));
    if (status != CV_ROOT_RETURN)
      return {Halt::Reason::pause, time_limit};
    const std::size_t first = falling_gaps().at(0);
    return {Halt::Reason::guard, time, first, port(guards_[first].port)};
  }

  void list_reached(const Halt &, std::vector<std::size_t> &guards) override {
    std::ranges::copy(falling_gaps(), std::back_inserter(guards));
  }

private:
  double next_stop(double time, double time_limit) const {
    // CVODE refuses a step that is lost in the round-off of its time.
    const double least = 1e-9 / slow_rate_;
    double stop = time_limit;
    for (Eigen::Index k = 0; k < loading_.waveform_count() && setting_.stops_at_samples; ++k)
      stop = std::min(stop, loading_.waveform(k).piece_after(active_->time + time + least).end() -
                                active_->time);
    return stop > time_limit - least ? time_limit : stop;
  }

  /// The guards at whose roots the last step has ended.
  std::vector<std::size_t> falling_gaps() const {
    std::vector<int> roots(guards_.size());
    CVodeGetRootInfo(cvode_, roots.data());
    std::vector<std::size_t> falling;
    for (std::size_t i = 0; i < roots.size(); ++i)
      if (roots[i] == std::ranges::min(roots))
        falling.push_back(i);
    return falling;
  }

  hybrid::PointMotion port_of(std::size_t index, N_Vector state) const {
    const auto column = static_cast<Eigen::Index>(index);
    return {position_rows_.col(column).dot(entries_of(state).head(size_)),
            ports_.col(column).dot(entries_of(state).tail(size_))};
  }

  /// That of a port, or of a sensor on a smooth law.
  hybrid::PointMotion signal_of(std::size_t index, double time, N_Vector state) const {
    if (std::cmp_less(index, ports_.cols()))
      return port_of(index, state);
    const hybrid::Sensor &sensor = active_->sensors[index - ports_.cols()];
    const hybrid::SmoothTerm &term = active_->smooth.at(sensor.share.term);
    hybrid::SmoothLaw::Inputs inputs =
        term.inputs([&](std::size_t own) { return port_of(own, state); }, active_->time + time);
    if (term.law->is_constrained) {
      rate(time, state, work_, const_cast<CvodeFlow *>(this));
      inputs = smooth_.inputs[sensor.share.term];
    }
    return {sensor.constant + sensor.share.weight * term.law->values(inputs)[sensor.share.output]};
  }

  void add_smooth_forces(double time, N_Vector state,
                         Eigen::Ref<Eigen::VectorXd> acceleration) const {
    smooth_.evaluate(
        active_->smooth, active_->ports.size(),
        [&](std::size_t index) { return port_of(index, state); }, active_->time + time);
    if (has_constraints(active_->smooth))
      smooth_.constrain(ports_.transpose() * acceleration + mobility_ * smooth_.forces, mobility_);
    for (Eigen::Index index = 0; index < ports_.cols(); ++index)
      if (smooth_.forces[index] != 0.0)
        acceleration += smooth_.forces[index] * ports_.col(index);
  }

  static int rate(double time, N_Vector state, N_Vector result, void *self) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    const Eigen::VectorXd &frequencies = flow.modes_.frequencies;
    const auto now = entries_of(state);
    auto rates = entries_of(result);
    auto acceleration = rates.tail(flow.size_);
    rates.head(flow.size_) = frequencies.cwiseProduct(now.tail(flow.size_));
    acceleration = -frequencies.cwiseProduct(now.head(flow.size_));
    if (flow.has_dense_damping_)
      acceleration -= flow.damping_.lazyProduct(now.tail(flow.size_));
    else
      acceleration -= flow.decays_.cwiseProduct(now.tail(flow.size_));
    const hybrid::Loading &loading = flow.loading_;
    for (Eigen::Index k = 0; k < loading.shapes.cols(); ++k)
      acceleration += loading.laws[k].value(flow.active_->angle + loading.frequency * time,
                                            flow.active_->time + time) *
                      loading.shapes.col(k);
    if (loading.constant.size() > 0)
      acceleration += loading.constant;
    for (std::size_t index = 0; index < flow.active_->ports.size(); ++index) {
      const auto [stiffness, damping, force] = flow.active_->ports[index];
      if (stiffness == 0.0 && damping == 0.0 && force == 0.0)
        continue;
      const hybrid::PointMotion point = flow.port_of(index, state);
      acceleration += (force - stiffness * point.position - damping * point.velocity) *
                      flow.ports_.col(static_cast<Eigen::Index>(index));
    }
    if (!flow.active_->smooth.empty())
      flow.add_smooth_forces(time, state, acceleration);
    return 0;
  }

  /// It leaves out the multipliers of rings that stick, which only slows Newton's method.
  static int jacobian(double time, N_Vector state, N_Vector, SUNMatrix result, void *self, N_Vector,
                      N_Vector, N_Vector) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    const Eigen::Index size = flow.size_;
    auto matrix = Eigen::MatrixXd::Map(SUNDenseMatrix_Data(result), 2 * size, 2 * size);
    matrix.topRightCorner(size, size).diagonal() = flow.modes_.frequencies;
    matrix.bottomLeftCorner(size, size).diagonal() = -flow.modes_.frequencies;
    matrix.bottomRightCorner(size, size) = -flow.damping_;
    const auto add_slopes = [&](Eigen::Index to, Eigen::Index from, double position,
                                double velocity) {
      if (position == 0.0 && velocity == 0.0)
        return;
      matrix.bottomLeftCorner(size, size).noalias() +=
          position * flow.ports_.col(to) * flow.position_rows_.col(from).transpose();
      matrix.bottomRightCorner(size, size).noalias() +=
          velocity * flow.ports_.col(to) * flow.ports_.col(from).transpose();
    };
    for (Eigen::Index index = 0; index < flow.ports_.cols(); ++index) {
      const hybrid::PortLaw &active = flow.active_->ports[index];
      add_slopes(index, index, -active.stiffness, -active.damping);
    }
    for (const hybrid::SmoothTerm &term : flow.active_->smooth) {
      const hybrid::SmoothLaw::Inputs inputs = term.inputs(
          [&](std::size_t index) { return flow.port_of(index, state); }, flow.active_->time + time);
      const hybrid::SmoothLaw::Slopes slopes = term.law->slopes(inputs, inputs);
      for (const auto &[port, output, weight] : term.targets)
        for (Eigen::Index side = 0; side < (term.ports[0] == term.ports[1] ? 1 : 2); ++side)
          add_slopes(port, term.ports[side], weight * slopes(output, 2 * side),
                     weight * slopes(output, 2 * side + 1));
    }
    return 0;
  }

  static int gaps(double time, N_Vector state, double *result, void *self) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    for (const Guard &guard : flow.guards_)
      *result++ = guard.gap(flow.signal_of(guard.port, time, state));
    return 0;
  }

  hybrid::UndampedModes modes_;
  Eigen::MatrixXd momenta_;
  Eigen::MatrixXd damping_;
  Eigen::MatrixXd ports_;
  Eigen::MatrixXd position_rows_;
  Eigen::MatrixXd mobility_;
  hybrid::Loading loading_;
  double slow_rate_;
  Eigen::Index size_;
  CvodeSetting setting_;
  Eigen::VectorXd decays_;
  bool has_dense_damping_ = false;
  const ActiveLaws *active_ = nullptr;
  std::vector<Guard> guards_;
  double elapsed_ = 0.0;
  mutable hybrid::SmoothForces smooth_;
  SUNContext context_ = nullptr;
  N_Vector state_ = nullptr;
  N_Vector work_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
  SUNNonlinearSolver iteration_ = nullptr;
  void *cvode_ = nullptr;
};

/// Another system, but for its flow.
class CvodeSystem final : public hybrid::System {
public:
  CvodeSystem(std::shared_ptr<const System> base, const CvodeSetting &setting)
      : base_(std::move(base)), setting_(setting) {}

  const hybrid::Equations &equations() const override { return base_->equations(); }
  const hybrid::Statics &statics() const override { return base_->statics(); }
  double slow_period() const override { return base_->slow_period(); }
  double noise() const override { return setting_.tolerance; }

  std::unique_ptr<hybrid::Flow> make_flow() const override {
    return std::make_unique<CvodeFlow>(base_->equations(), slow_period(), setting_);
  }

  std::shared_ptr<const System> rebuild(const hybrid::Layout &layout,
                                        bool keeps_matrices) const override {
    return std::make_shared<CvodeSystem>(base_->rebuild(layout, keeps_matrices), setting_);
  }

private:
  std::shared_ptr<const System> base_;
  CvodeSetting setting_;
};

} // namespace

hybrid::Model with_cvode(const hybrid::Model &model, const CvodeSetting &setting) {
  return {model.layout(), std::nullopt,
          std::make_shared<CvodeSystem>(model.system().shared_from_this(), setting),
          [=](const Case &other) { return with_cvode(model.with_case(other), setting); }};
}

} // namespace kickbeam::benchmarks
