#include "cvode.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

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
  CvodeFlow(const hybrid::Equations &equations, Multistep method, double tolerance)
      : modes_(equations.modes()), momenta_(equations.mass * modes_.shapes),
        damping_(modes_.shapes.transpose() * equations.damping() * modes_.shapes),
        ports_(modes_.shapes.transpose() * equations.ports),
        position_rows_(modes_.frequencies.cwiseInverse().asDiagonal() * ports_),
        harmonic_(modes_.shapes.transpose() * equations.harmonic), frequency_(equations.frequency),
        size_(ports_.rows()), tolerance_(tolerance) {
    SUNContext_Create(nullptr, &context_);
    state_ = N_VNew_Serial(2 * size_, context_);
    N_VConst(0.0, state_);
    matrix_ = SUNDenseMatrix(2 * size_, 2 * size_, context_);
    solver_ = SUNLinSol_Dense(state_, matrix_, context_);
    cvode_ = CVodeCreate(method == Multistep::bdf ? CV_BDF : CV_ADAMS, context_);
    CVodeInit(cvode_, rate, 0.0, state_);
    CVodeSetUserData(cvode_, this);
    CVodeSetLinearSolver(cvode_, solver_, matrix_);
    CVodeSetJacFn(cvode_, jacobian);
    CVodeSetMaxNumSteps(cvode_, 1'000'000);
    CVodeSetErrFile(cvode_, nullptr);
  }

  CvodeFlow(const CvodeFlow &) = delete;
  CvodeFlow &operator=(const CvodeFlow &) = delete;

  ~CvodeFlow() override {
    CVodeFree(&cvode_);
    SUNLinSolFree(solver_);
    SUNMatDestroy(matrix_);
    N_VDestroy(state_);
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

  hybrid::PointMotion port(std::size_t index) const override { return port_of(index, state_); }
  void set_recording(bool) override {}
  std::shared_ptr<const hybrid::Arc> last_arc() const override { return nullptr; }

  Halt advance(const ActiveLaws &active, std::span<const Guard> guards,
               double time_limit) override {
    if (time_limit * frequency_ < 1e-12)
      return {Halt::Reason::pause, time_limit};
    active_ = &active;
    guards_.assign(guards.begin(), guards.end());
    // A phase begins on a guard, or just beyond it.
    for (Guard &guard : guards_)
      if (const double gap = guard.gap(port(guard.port)); gap <= 0.0)
        guard.level += 2 * gap - 1e-14 * std::abs(guard.level);
    const double size = std::max(entries_of(state_).norm(), harmonic_.norm() / frequency_);
    CVodeReInit(cvode_, 0.0, state_);
    CVodeSStolerances(cvode_, tolerance_, tolerance_ * size);
    CVodeRootInit(cvode_, static_cast<int>(guards_.size()), gaps);
    CVodeSetStopTime(cvode_, time_limit);
    double time = 0.0;
    const int status = CVode(cvode_, time_limit, state_, &time, CV_NORMAL);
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

  static int rate(double time, N_Vector state, N_Vector result, void *self) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    const Eigen::VectorXd &frequencies = flow.modes_.frequencies;
    const auto now = entries_of(state);
    auto rates = entries_of(result);
    auto acceleration = rates.tail(flow.size_);
    rates.head(flow.size_) = frequencies.cwiseProduct(now.tail(flow.size_));
    acceleration = std::sin(flow.active_->angle + flow.frequency_ * time) * flow.harmonic_ -
                   frequencies.cwiseProduct(now.head(flow.size_)) -
                   flow.damping_.lazyProduct(now.tail(flow.size_));
    for (std::size_t index = 0; index < flow.active_->ports.size(); ++index) {
      const auto [stiffness, damping, force] = flow.active_->ports[index];
      if (stiffness == 0.0 && damping == 0.0 && force == 0.0)
        continue;
      const hybrid::PointMotion point = flow.port_of(index, state);
      acceleration += (force - stiffness * point.position - damping * point.velocity) *
                      flow.ports_.col(static_cast<Eigen::Index>(index));
    }
    return 0;
  }

  static int jacobian(double, N_Vector, N_Vector, SUNMatrix result, void *self, N_Vector, N_Vector,
                      N_Vector) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    const Eigen::Index size = flow.size_;
    auto matrix = Eigen::MatrixXd::Map(SUNDenseMatrix_Data(result), 2 * size, 2 * size);
    matrix.topRightCorner(size, size).diagonal() = flow.modes_.frequencies;
    matrix.bottomLeftCorner(size, size).diagonal() = -flow.modes_.frequencies;
    matrix.bottomRightCorner(size, size) = -flow.damping_;
    for (Eigen::Index index = 0; index < flow.ports_.cols(); ++index) {
      const hybrid::PortLaw &active = flow.active_->ports[index];
      if (active.stiffness == 0.0 && active.damping == 0.0)
        continue;
      const auto port = flow.ports_.col(index);
      matrix.bottomLeftCorner(size, size).noalias() -=
          active.stiffness * port * flow.position_rows_.col(index).transpose();
      matrix.bottomRightCorner(size, size).noalias() -= active.damping * port * port.transpose();
    }
    return 0;
  }

  static int gaps(double, N_Vector state, double *result, void *self) {
    const CvodeFlow &flow = *static_cast<const CvodeFlow *>(self);
    for (const Guard &guard : flow.guards_)
      *result++ = guard.gap(flow.port_of(guard.port, state));
    return 0;
  }

  hybrid::UndampedModes modes_;
  Eigen::MatrixXd momenta_;
  Eigen::MatrixXd damping_;
  Eigen::MatrixXd ports_;
  Eigen::MatrixXd position_rows_;
  Eigen::VectorXd harmonic_;
  double frequency_;
  Eigen::Index size_;
  double tolerance_;
  const ActiveLaws *active_ = nullptr;
  std::vector<Guard> guards_;
  SUNContext context_ = nullptr;
  N_Vector state_ = nullptr;
  SUNMatrix matrix_ = nullptr;
  SUNLinearSolver solver_ = nullptr;
  void *cvode_ = nullptr;
};

/// Another system, but for its flow.
class CvodeSystem final : public hybrid::System {
public:
  CvodeSystem(std::shared_ptr<const System> base, Multistep method, double tolerance)
      : base_(std::move(base)), method_(method), tolerance_(tolerance) {}

  const hybrid::Equations &equations() const override { return base_->equations(); }
  const hybrid::Statics &statics() const override { return base_->statics(); }
  double slow_period() const override { return base_->slow_period(); }
  double noise() const override { return tolerance_; }

  std::unique_ptr<hybrid::Flow> make_flow() const override {
    return std::make_unique<CvodeFlow>(base_->equations(), method_, tolerance_);
  }

  std::shared_ptr<const System> rebuild(const hybrid::Layout &layout,
                                        bool keeps_matrices) const override {
    return std::make_shared<CvodeSystem>(base_->rebuild(layout, keeps_matrices), method_,
                                         tolerance_);
  }

private:
  std::shared_ptr<const System> base_;
  Multistep method_;
  double tolerance_;
};

} // namespace

hybrid::Model with_cvode(const hybrid::Model &model, Multistep method, double tolerance) {
  return {model.layout(), std::nullopt,
          std::make_shared<CvodeSystem>(model.system().shared_from_this(), method, tolerance),
          [=](const Case &other) { return with_cvode(model.with_case(other), method, tolerance); }};
}

} // namespace kickbeam::benchmarks
