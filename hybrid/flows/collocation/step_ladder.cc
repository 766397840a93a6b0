#include "step_ladder.h"

#include "flows/exact/driven_motion.h"

#include <cmath>

namespace kickbeam::hybrid::exact {

StepTable::StepTable(const Spectrum &spectrum, const StepLadder &ladder, double step)
    : length(step), spectrum_(spectrum), ladder_(ladder),
      responses_(spectrum.loads().ports.cols() * spectrum.drives.cols()) {
  constexpr int nodes = StepRule::nodes;
  const StepRule &rule = StepRule::get();
  const Kernels kernels = best_kernels();
  const Eigen::Index size = spectrum.size;
  growths.resize(nodes, 2 * size);
  decays.setZero(2 * size);
  for (int node = 0; node < nodes; ++node) {
    kernels.exponentials(spectrum.rates(), spectrum.terms, rule.points[node] * length,
                         decays.data());
    growths.row(node) = decays;
  }

  node_gains_.fill(Eigen::MatrixXd::Zero(nodes, 2 * size));
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(2 * size);
  Eigen::VectorXd rest = none;
  Eigen::MatrixXd drive = Eigen::MatrixXd::Zero(2 * size, nodes);
  Eigen::MatrixXd series(2 * size, PieceForm::most_terms + 4);
  Eigen::MatrixXd own = node_gains_[0];
  for (int degree = 0; degree < nodes; ++degree) {
    drive.topRows(size) = rule.powers.col(degree).transpose().replicate(size, 1);
    const auto count = static_cast<int>(series.cols());
    kernels.solve_piece(spectrum.rates(), {drive.data(), degree, length}, none.data(), count,
                        series.data(), rest.data());
    kernels.sample({series.data(), count, rest.data(), size, spectrum.terms},
                   {nodes, rule.points.data(), growths.data()}, own.data());
    for (int node = 0; node < nodes; ++node)
      kernels.add_multiple(rule.analysis(degree, node), own.data(), own.size(),
                           node_gains_[node].data());
  }
  gains.resize(2 * size, nodes);
  for (int node = 0; node < nodes; ++node)
    gains.col(node) = node_gains_[node].row(nodes - 1);

  // An error has a zero at each node, so a slow term sums it over half the way between two. A fast
  // one follows it.
  const Eigen::VectorXd times =
      spectrum.rate_moduli.head(size).cwiseMax(2 * nodes / length).cwiseInverse().replicate(2, 1);
  reaches = (times.asDiagonal() * spectrum.drives).colwise().norm();
}

const StepTable::Response &StepTable::response(std::size_t port, Eigen::Index drive) const {
  LazyResponse &lazy = responses_[port * spectrum_.drives.cols() + drive];
  std::call_once(lazy.is_made, [&] {
    constexpr int nodes = StepRule::nodes;
    const Kernels kernels = best_kernels();
    const Eigen::Index size = spectrum_.size;
    auto made = std::make_unique<Response>(Response::Zero());
    Eigen::VectorXd weights(2 * size), conjugate = spectrum_.drives.col(drive), column(nodes);
    conjugate.tail(size) *= -1.0;
    for (int order = 0; order < 3 && ladder_.weights[order].size() > 0; ++order) {
      kernels.scale(ladder_.weights[order].col(port).data(), conjugate.data(), size,
                    spectrum_.terms, weights.data());
      for (int node = 0; node < nodes; ++node) {
        kernels.multiply(node_gains_[node].data(), nodes, size, spectrum_.terms, weights.data(),
                         column.data());
        made->block<nodes, 1>(Eigen::Index{order} * nodes, node) = column;
      }
      // A load also acts on a reaction at once.
      if (order == 2)
        made->bottomRows<nodes>().diagonal().array() += spectrum_.waveform_reactions(drive, port);
    }
    lazy.value = std::move(made);
  });
  return *lazy.value;
}

StepLadder::StepLadder(const Spectrum &spectrum)
    : weights{spectrum.port_weights[0], spectrum.port_weights[1], spectrum.reaction_weights},
      norms(Eigen::MatrixX3d::Zero(weights[0].cols(), 3)), spectrum_(spectrum),
      longest_(spectrum.span / 2) {
  for (int order = 0; order < 3 && weights[order].size() > 0; ++order) {
    weights[order].bottomRows(spectrum.size) *= -1.0;
    norms.col(order) = weights[order].colwise().norm();
  }
  // Steps then end on the samples of a record.
  if (spectrum.waveforms > 0)
    if (const double sample = spectrum.even_step().length; sample > 0.0)
      longest_ = sample * std::exp2(std::floor(std::log2(longest_ / sample)));
}

const StepTable &StepLadder::table(int level) const {
  std::call_once(is_made_.at(level), [&] {
    tables_[level] = std::make_unique<const StepTable>(spectrum_, *this, length(level));
  });
  return *tables_[level];
}

} // namespace kickbeam::hybrid::exact
