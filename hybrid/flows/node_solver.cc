#include <kickbeam/hybrid/node_solver.h>

#include <Eigen/LU>

#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::hybrid {

struct NodeSolver::Factors {
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> jacobian;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors;

  void solve(Eigen::MatrixXd &side) {
    work = side.reshaped();
    Eigen::VectorXd::Map(side.data(), side.size()) = factors.solve(work);
  }

  Eigen::VectorXd work;
};

NodeSolver::NodeSolver(Eigen::Index nodes)
    : times(nodes), nodes_(nodes), factors_(std::make_unique<Factors>()) {}

NodeSolver::~NodeSolver() = default;

Eigen::Index NodeSolver::slot_of(std::size_t port) {
  if (slots_[port] < 0) {
    slots_[port] = slots();
    ports_.push_back(port);
  }
  return slots_[port];
}

void NodeSolver::set_laws(const ActiveLaws &active, bool takes_linear_laws) {
  active_ = &active;
  ports_.clear();
  acting_.clear();
  linear_.clear();
  slots_.assign(active.ports.size(), -1);
  for (std::size_t port = 0; takes_linear_laws && port < active.ports.size(); ++port)
    if (active.ports[port].stiffness != 0.0 || active.ports[port].damping != 0.0)
      linear_.push_back(slot_of(port));
  for (std::size_t term = 0; term < active.smooth.size(); ++term)
    for (const SmoothTerm::Target &target : active.smooth[term].targets) {
      slot_of(target.port);
      if (acting_.empty() || acting_.back() != term)
        acting_.push_back(term);
    }
  Eigen::Index count = slots();
  multipliers_.assign(active.smooth.size(), std::nullopt);
  for (const std::size_t term : acting_)
    if (active.smooth[term].law->is_constrained)
      multipliers_[term] = count++;
  unknowns.setZero(nodes_, count);
  sliding_speeds_.setZero(count);
  free.resize(2 * nodes_ * slots());
  responses.resize(free.size(), nodes_ * slots());
  weights.resize(slots());
}

SmoothLaw::Inputs NodeSolver::inputs_at(std::size_t term, Eigen::Index node) const {
  return active_->smooth[term].inputs(
      [&](std::size_t port) {
        const double *const own = &motions[2 * nodes_ * slots_[port] + node];
        return PointMotion{own[0], own[nodes_]};
      },
      times[node], multipliers_[term] ? unknowns(node, *multipliers_[term]) : 0.0);
}

/// To some @p values, of which there is one for each unknown. A multiplier gets its sliding speed.
void NodeSolver::add_term(std::size_t term, const SmoothLaw::Inputs &inputs, double *values,
                          Eigen::Index stride) {
  const SmoothTerm &own = active_->smooth[term];
  const SmoothLaw::Outputs outputs = own.law->values(inputs);
  if (!std::isfinite(outputs[SmoothLaw::force]) && !culprit)
    culprit = {term, inputs};
  for (const auto &[port, output, weight] : own.targets)
    values[stride * slots_[port]] += weight * outputs[output];
  if (multipliers_[term])
    values[stride * *multipliers_[term]] = outputs[SmoothLaw::sliding_speed];
}

void NodeSolver::evaluate_at(std::span<const PointMotion> points, double time,
                             Eigen::RowVectorXd &values) {
  culprit.reset();
  sliding_speeds_.setZero();
  for (const Eigen::Index slot : linear_) {
    const auto &[stiffness, damping, force] = active_->ports[ports_[slot]];
    sliding_speeds_[slot] =
        force - stiffness * points[slot].position - damping * points[slot].velocity;
  }
  for (const std::size_t term : acting_)
    add_term(term,
             active_->smooth[term].inputs([&](std::size_t port) { return points[slots_[port]]; },
                                          time,
                                          multipliers_[term] ? values[*multipliers_[term]] : 0.0),
             sliding_speeds_.data(), 1);
  values.head(slots()) = sliding_speeds_.head(slots());
}

void NodeSolver::move_ports() {
  motions = free;
  motions.noalias() += responses * Eigen::VectorXd::Map(unknowns.data(), responses.cols());
}

/// f(x) − u, and the change of each sliding speed. Returns whether all are finite.
bool NodeSolver::find_residual() {
  move_ports();
  culprit.reset();
  residual_ = -unknowns;
  for (const Eigen::Index slot : linear_) {
    const auto &[stiffness, damping, force] = active_->ports[ports_[slot]];
    residual_.col(slot).array() +=
        force - stiffness * motions.segment(2 * nodes_ * slot, nodes_).array() -
        damping * motions.segment((2 * slot + 1) * nodes_, nodes_).array();
  }
  for (const std::size_t term : acting_)
    for (Eigen::Index node = 0; node < nodes_; ++node)
      add_term(term, inputs_at(term, node), &residual_(node, 0), nodes_);
  for (Eigen::Index column = slots(); column < unknowns.cols(); ++column)
    residual_.col(column).array() -= sliding_speeds_[column];
  return std::isfinite(residual_.sum());
}

template <typename Visit>
void NodeSolver::for_each_slope(const Visit &visit) const {
  for (const Eigen::Index slot : linear_)
    for (Eigen::Index node = 0; node < nodes_; ++node) {
      const PortLaw &law = active_->ports[ports_[slot]];
      visit(slot * nodes_ + node, 2 * nodes_ * slot + node, true, -law.stiffness);
      visit(slot * nodes_ + node, (2 * slot + 1) * nodes_ + node, true, -law.damping);
    }
  auto slopes = slopes_.begin();
  for (const std::size_t term : acting_)
    for (Eigen::Index node = 0; node < nodes_; ++node, ++slopes) {
      const SmoothTerm &own = active_->smooth[term];
      const auto visit_row = [&](Eigen::Index column, int output, double weight) {
        for (int input = 0; input < (own.ports[0] == own.ports[1] ? 2 : 4); ++input)
          visit(column * nodes_ + node,
                (2 * slots_[own.ports[input / 2]] + input % 2) * nodes_ + node, true,
                weight * (*slopes)(output, input));
        if (multipliers_[term])
          visit(column * nodes_ + node, *multipliers_[term] * nodes_ + node, false,
                weight * (*slopes)(output, SmoothLaw::multiplier));
      };
      for (const auto &[port, output, weight] : own.targets)
        visit_row(slots_[port], output, weight);
      if (multipliers_[term])
        visit_row(*multipliers_[term], SmoothLaw::sliding_speed, 1.0);
    }
}

void NodeSolver::linearize() {
  slopes_.clear();
  for (const std::size_t term : acting_) {
    SmoothLaw::Inputs sizes{};
    for (Eigen::Index node = 0; node < nodes_; ++node)
      std::ranges::transform(sizes, inputs_at(term, node), sizes.begin(),
                             [](double size, double own) { return std::max(size, std::abs(own)); });
    for (Eigen::Index node = 0; node < nodes_; ++node)
      slopes_.push_back(active_->smooth[term].law->slopes(inputs_at(term, node), sizes));
  }
  // That of the residual, with the opposite sign.
  auto &jacobian = factors_->jacobian;
  jacobian.setZero(unknowns.size(), unknowns.size());
  jacobian.diagonal().head(responses.cols()).setOnes();
  for_each_slope([&](Eigen::Index row, Eigen::Index index, bool is_motion, double slope) {
    if (!is_motion)
      jacobian(row, index) -= slope;
    else if (slope != 0.0)
      jacobian.row(row).head(responses.cols()) -= slope * responses.row(index);
  });
  for (const std::size_t term : acting_)
    if (const std::optional<Eigen::Index> &column = multipliers_[term]) {
      double mobility = std::numeric_limits<double>::min();
      for (const std::size_t port : active_->smooth[term].ports)
        mobility += std::abs(
            responses((2 * slots_[port] + 2) * nodes_ - 1, (slots_[port] + 1) * nodes_ - 1));
      jacobian.diagonal().segment(*column * nodes_, nodes_).array() -= constraint_slack * mobility;
    }
  factors_->factors.compute(jacobian);
}

Eigen::MatrixXd NodeSolver::respond(const Eigen::VectorXd &change) const {
  Eigen::MatrixXd side = Eigen::MatrixXd::Zero(nodes_, unknowns.cols());
  for_each_slope([&](Eigen::Index row, Eigen::Index index, bool is_motion, double slope) {
    side(row) += is_motion ? slope * change[index] : 0.0;
  });
  factors_->solve(side);
  return side;
}

double NodeSolver::size_of(const Eigen::MatrixXd &change) const {
  double size = 0.0;
  for (Eigen::Index slot = 0; slot < slots(); ++slot)
    size += weights[slot] * change.col(slot).cwiseAbs().maxCoeff();
  return size;
}

// In a step that resolves the contacts, u ← f(x) converges as Picard's method does, and needs no
// matrix. Newton's method takes over where a law is stiff against the structure's fast modes.
bool NodeSolver::solve(double tolerance) {
  constexpr int most_iterations = 24, most_factorisations = 6;
  constexpr double slowest_contraction = 0.15;
  bool is_newton = unknowns.cols() > slots();
  bool has_factors = false;
  int factorisations = 0;
  double last = std::numeric_limits<double>::infinity();
  guess_ = unknowns;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const bool is_finite = find_residual();
    if (!is_finite && (is_newton || iteration == 0))
      return false;
    if (const double size = size_of(residual_);
        !is_newton && !(is_finite && size <= std::max(slowest_contraction * last, tolerance))) {
      is_newton = true;
      if (!(size < std::exchange(last, std::numeric_limits<double>::infinity())) || !is_finite) {
        unknowns = guess_;
        continue;
      }
    }
    if (is_newton && !std::exchange(has_factors, true)) {
      if (++factorisations > most_factorisations)
        return false;
      linearize();
    }
    if (is_newton)
      factors_->solve(residual_);
    unknowns += residual_;
    const double size = size_of(residual_);
    // What is left falls by the same ratio.
    if (size <= tolerance || (std::isfinite(last) && size * size <= tolerance * last)) {
      move_ports();
      return true;
    }
    has_factors = size <= slowest_contraction * last && has_factors;
    last = size;
  }
  return false;
}

} // namespace kickbeam::hybrid
