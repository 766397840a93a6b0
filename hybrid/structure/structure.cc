#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/structure.h>

#include <algorithm>
#include <numbers>

namespace kickbeam::hybrid {
namespace {

/// An eigenvalue or singular value below this share of the largest is zero but for round-off.
constexpr double rank_round_off = 1e-13;

Eigen::VectorXd row_at(const Structure &structure, const Layout &layout, double point, int plane) {
  if (structure.plane)
    return in_plane(row_at(*structure.plane, layout, point, 0), plane);
  if (layout.holds(point))
    return Eigen::VectorXd::Zero(structure.basis->size());
  if (structure.row)
    return structure.row(point);
  return structure.basis->shapes(Eigen::VectorXd::Constant(1, point)).transpose();
}

/// The point mass at each port, times the motion of its point with the base.
Eigen::VectorXd shaken_masses(const Layout &layout, int direction) {
  Eigen::VectorXd masses = layout.masses;
  const std::optional<Matrices> &matrices = layout.description.matrices;
  for (Eigen::Index j = 0; j < masses.size() && !matrices; ++j)
    masses[j] *= layout.ports[j].plane == (direction == 2 ? 1 : 0) ? 1.0 : 0.0;
  if (!matrices)
    return masses;
  const Eigen::VectorXd moved = translation_of(*matrices, direction);
  for (Eigen::Index j = 0; j < masses.size(); ++j) {
    const double at = layout.ports[j].at;
    masses[j] *= matrices->imported ? moved(matrices->imported->dofs().rows_at(at)).mean()
                                    : moved[std::lround(at) - 1];
  }
  return masses;
}

/// The lowest that is not zero; zero if there is none.
double lowest_elastic(const Eigen::VectorXd &frequencies) {
  const auto found = std::upper_bound(frequencies.begin(), frequencies.end(), 0.0);
  return found == frequencies.end() ? 0.0 : *found;
}

double natural_frequency(const Equations &equations, const UndampedModes &modes,
                         const Layout &layout) {
  if (const double lowest = lowest_elastic(modes.frequencies); lowest > 0.0)
    return lowest;
  ActiveLaws closed{.ports = std::vector<PortLaw>(layout.ports.size())};
  for (const PlacedLaw &placed : layout.laws)
    closed.ports[placed.port].stiffness += placed.law.greatest_stiffness();
  const double lowest = lowest_elastic(equations.modes(closed).frequencies);
  // A flight between contacts lasts many of their periods.
  constexpr double periods_per_flight = 100;
  return lowest > 0.0 ? lowest / periods_per_flight : 1.0;
}

/// The combinations of some @p motions that the laws which can slide, or the others, do not feel;
/// and the others.
std::pair<Eigen::MatrixXd, Eigen::MatrixXd> split_by_laws(const Eigen::MatrixXd &motions,
                                                          bool slides, const UndampedModes &modes,
                                                          const Equations &equations,
                                                          const Layout &layout) {
  Eigen::MatrixXd felt = Eigen::MatrixXd::Zero(motions.cols(), motions.cols());
  for (const PlacedLaw &placed : layout.laws)
    for (const std::size_t index : placed.both_ports()) {
      const auto port = equations.ports.col(static_cast<Eigen::Index>(index));
      if (const double size = (modes.shapes.transpose() * port).norm();
          (placed.law.has_slider() || placed.law.states[0].hold == Hold::speed) == slides &&
          size > 0.0) {
        const Eigen::VectorXd shares = motions.transpose() * port / size;
        felt += shares * shares.transpose();
      }
    }
  const auto [values, vectors] = dense::symmetric_eigenpairs(felt);
  const Eigen::Index unfelt = (values.array() < rank_round_off).count();
  return {motions * vectors.leftCols(unfelt), motions * vectors.rightCols(values.size() - unfelt)};
}

Eigen::MatrixXd critical_damping_of(const SparseMatrix &mass, const UndampedModes &modes) {
  const Eigen::MatrixXd momenta = mass * modes.shapes;
  return momenta * (2 * modes.frequencies).asDiagonal() * momenta.transpose();
}

} // namespace

Eigen::VectorXd Structure::strain(const Eigen::VectorXd &position) const {
  return stiffness_root *
         (deformation.size() > 0 ? Eigen::VectorXd(deformation * position) : position);
}

SparseMatrix Structure::stiffness_factor() const {
  return deformation.size() > 0 ? SparseMatrix(stiffness_root * deformation) : stiffness_root;
}

SparseMatrix Structure::stiffness() const {
  if (plain_stiffness)
    return *plain_stiffness;
  const SparseMatrix factor = stiffness_factor();
  return SparseMatrix(factor.transpose()) * factor;
}

Eigen::VectorXd Structure::elastic_force(const Eigen::VectorXd &position) const {
  if (plain_stiffness)
    return *plain_stiffness * position;
  Eigen::VectorXd force = stiffness_root.transpose() * strain(position);
  if (deformation.size() > 0)
    force = deformation.transpose() * force;
  return force;
}

double Structure::elastic_work(const Eigen::VectorXd &position) const {
  return plain_stiffness ? std::max(0.0, position.dot(*plain_stiffness * position))
                         : strain(position).squaredNorm();
}

Eigen::MatrixXd Structure::along_rows(const SparseMatrix &rows) const {
  // Only the degrees of freedom themselves have a cheaper way to their rows.
  if (row)
    return rows.transpose();
  std::vector<int> used(rows.innerIndexPtr(), rows.innerIndexPtr() + rows.nonZeros());
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  const Eigen::MatrixXd shapes =
      basis->shapes(Eigen::ArrayXi::Map(used.data(), std::ssize(used)).cast<double>() + 1);
  Eigen::MatrixXd works = Eigen::MatrixXd::Zero(basis->size(), rows.rows());
  for (Eigen::Index i = 0; i < rows.rows(); ++i)
    for (SparseMatrix::InnerIterator entry(rows, i); entry; ++entry)
      works.col(i) +=
          entry.value() * shapes.row(std::ranges::lower_bound(used, entry.col()) - used.begin());
  return works;
}

Eigen::VectorXd Structure::load_of(const Spread &spread) const {
  if (plane)
    return in_plane(plane->load_of(spread), spread.direction == 2 ? 1 : 0);
  if (spread.form == Spread::Form::base)
    return -(inertia_along ? inertia_along(spread.direction) : inertia);
  if (spread.form == Spread::Form::vector)
    return along_rows(*spread.vector);
  auto [breaks, degree] = basis->resolution();
  std::erase_if(breaks, [&](double x) { return x <= spread.from || x >= spread.to; });
  breaks.insert(breaks.begin(), spread.from);
  breaks.push_back(spread.to);
  const auto [points, weights] = gauss_rule(breaks, degree / 2 + 1);
  if (!row)
    return basis->shapes(points).transpose() * weights;
  Eigen::VectorXd load = Eigen::VectorXd::Zero(basis->size());
  for (Eigen::Index i = 0; i < points.size(); ++i)
    load += weights[i] * row(points[i]);
  return load;
}

UndampedModes undamped_modes(const Eigen::MatrixXd &mass, const Eigen::MatrixXd &stiffness_factor) {
  const Eigen::Index size = mass.rows();
  const Eigen::MatrixXd inverse_root = dense::cholesky_factor(mass, "mass")
                                           .transpose()
                                           .triangularView<Eigen::Upper>()
                                           .solve(Eigen::MatrixXd::Identity(size, size));
  Eigen::MatrixXd scaled = Eigen::MatrixXd::Zero(std::max(size, stiffness_factor.rows()), size);
  scaled.topRows(stiffness_factor.rows()) = stiffness_factor * inverse_root;
  const dense::SingularValueDecomposition svd = dense::singular_value_decomposition(scaled);
  const Eigen::VectorXd frequencies = svd.values.reverse();
  return {(frequencies.array() > rank_round_off * svd.values[0]).select(frequencies, 0.0),
          inverse_root * svd.right.rowwise().reverse()};
}

Eigen::MatrixXd critical_damping(const Structure &structure) {
  if (structure.critical_damping.size() > 0)
    return structure.critical_damping;
  if (structure.plane) {
    const Eigen::MatrixXd own = critical_damping(*structure.plane);
    Eigen::MatrixXd both(2 * own.rows(), 2 * own.cols());
    both << in_plane(own, 0), in_plane(own, 1);
    return both;
  }
  return critical_damping_of(
      structure.mass,
      undamped_modes(structure.mass.toDense(), structure.stiffness_factor().toDense()));
}

Structure projected(const Structure &structure, const Eigen::MatrixXd &shapes,
                    std::shared_ptr<const Basis> basis) {
  Structure small{.inertia = shapes.transpose() * structure.inertia, .basis = std::move(basis)};
  if (structure.inertia_along)
    small.inertia_along = [whole = structure.inertia_along, shapes](int direction) {
      return Eigen::VectorXd(shapes.transpose() * whole(direction));
    };
  if (!structure.plain_stiffness) {
    Eigen::MatrixXd strains = Eigen::MatrixXd::Zero(
        std::max(structure.stiffness_root.rows(), shapes.cols()), shapes.cols());
    for (Eigen::Index j = 0; j < shapes.cols(); ++j)
      strains.col(j).head(structure.stiffness_root.rows()) = structure.strain(shapes.col(j));
    small.stiffness_root = dense::qr_triangle(strains).sparseView();
  }
  for (SparseMatrix Structure::*matrix :
       {&Structure::mass, &Structure::overlaps, &Structure::damping})
    if ((structure.*matrix).size() > 0)
      small.*matrix = accurate_projection(structure.*matrix, shapes).sparseView();
  return small;
}

Eigen::MatrixXd port_rows(const Structure &structure, const Layout &layout) {
  Eigen::MatrixXd rows(structure.basis->size(), std::ssize(layout.ports));
  for (Eigen::Index j = 0; j < rows.cols(); ++j) {
    const Port &port = layout.ports[j];
    rows.col(j) = row_at(structure, layout, port.at, port.plane);
    if (port.against)
      rows.col(j) -= row_at(structure, layout, *port.against, port.plane);
  }
  return rows;
}

Equations::Equations(std::shared_ptr<const Structure> bare, const Layout &layout)
    : structure(in_planes(std::move(bare), planes_of(layout.description))),
      ports(port_rows(*structure, layout)), mass(structure->mass + at_ports(layout.masses)),
      springs(layout.stiffnesses) {
  const StructuralDamping &given = layout.description.damping;
  other_damping = given.mass_proportional * structure->mass + at_ports(layout.dampings);
  stiffness_proportional = given.stiffness_proportional;
  if (structure->damping.size() > 0)
    other_damping += structure->damping;
  if (given.ratio > 0.0)
    other_damping += SparseMatrix((given.ratio * critical_damping(*structure)).sparseView());
  if (given.assembled_ratio > 0.0)
    other_damping +=
        SparseMatrix((given.assembled_ratio * critical_damping_of(mass, modes())).sparseView());
  if (given.negative != 0.0)
    other_damping -= given.negative * mass;
  has_negative_damping = given.negative > 0.0;
  if (const std::optional<Oscillator> &oscillator = layout.description.oscillator) {
    other_damping += oscillator->viscous_damping * structure->overlaps;
    stiffness_proportional += oscillator->material_damping;
  }
  for (const Spread &spread : layout.spreads())
    spread_loads_.emplace_back(spread, structure->load_of(spread));
  has_links = layout.has_links;
  has_smooth_laws = layout.has_smooth_laws;
  if (layout.has_rigid_laws)
    inertia = std::make_shared<const PortInertia>(*this);
  *this = with_forcing(layout);
}

Eigen::VectorXd Equations::shape_of(const Load &load, const Layout &layout) const {
  if (load.port)
    return ports.col(static_cast<Eigen::Index>(*load.port));
  const auto known =
      std::ranges::find(spread_loads_, load.spread, &std::pair<Spread, Eigen::VectorXd>::first);
  Eigen::VectorXd shape =
      known != spread_loads_.end() ? known->second : structure->load_of(load.spread);
  if (load.moves_base() && !layout.masses.isZero(0.0))
    shape -= ports * shaken_masses(layout, load.spread.direction);
  return shape;
}

Equations Equations::with_forcing(const Layout &layout) const {
  Equations changed = *this;
  Loading &own =
      changed.loading = {{},
                         Eigen::MatrixXd::Zero(ports.rows(), std::ssize(layout.time_laws)),
                         layout.time_laws,
                         layout.description.forcing.frequency};
  for (const Load &load : layout.loads) {
    const Eigen::VectorXd shape = shape_of(load, layout);
    if (load.law)
      own.shapes.col(static_cast<Eigen::Index>(*load.law)) += load.amplitude * shape;
    if (!load.port && load.constant != 0.0) {
      own.constant.conservativeResizeLike(Eigen::VectorXd::Zero(shape.size()));
      own.constant += load.constant * shape;
    }
  }
  return changed;
}

Eigen::VectorXd Equations::constant_load(const Layout &layout) const {
  Eigen::VectorXd load = ports * layout.constants;
  if (loading.constant.size() > 0)
    load += loading.constant;
  return load;
}

SparseMatrix Equations::at_ports(const Eigen::VectorXd &weights) const {
  const SparseMatrix weighted = Eigen::MatrixXd(ports * weights.asDiagonal()).sparseView();
  return weighted * SparseMatrix(ports.transpose().sparseView());
}

double Equations::energy(const Motion &motion) const {
  return (motion.velocity.dot(mass * motion.velocity) + structure->elastic_work(motion.position) +
          springs.dot((ports.transpose() * motion.position).cwiseAbs2())) /
         2;
}

Eigen::MatrixXd Equations::damping() const {
  const Eigen::MatrixXd factor = structure->stiffness_factor();
  return other_damping.toDense() +
         stiffness_proportional * dense::product(factor.transpose(), factor);
}

UndampedModes Equations::modes(const ActiveLaws &active) const {
  Eigen::MatrixXd factor = structure->stiffness_factor();
  for (Eigen::Index j = 0; j < ports.cols(); ++j)
    if (const double stiffness =
            springs[j] + (active.ports.empty() ? 0.0 : active.ports[j].stiffness);
        stiffness > 0.0) {
      factor.conservativeResize(factor.rows() + 1, Eigen::NoChange);
      factor.bottomRows(1) = std::sqrt(stiffness) * ports.col(j).transpose();
    }
  return undamped_modes(mass.toDense(), factor);
}

Statics statics_of(const Equations &equations, const UndampedModes &modes, const Layout &layout) {
  // A smaller share of a rigid motion in a port is the error of the shapes.
  constexpr double least_rigid_share = 1e-9;
  const double natural = natural_frequency(equations, modes, layout);
  const Eigen::Index rigid = (modes.frequencies.array() == 0.0).count();
  const Eigen::VectorXd squares = modes.frequencies.cwiseMax(natural).cwiseAbs2();
  Eigen::MatrixXd shares = modes.shapes.transpose() * equations.ports;
  for (auto share : shares.colwise()) {
    if (share.head(rigid).norm() > least_rigid_share * share.norm())
      share.tail(share.size() - rigid).setZero();
    share.array() /= squares.array();
  }
  const auto [drifts, slides] = split_by_laws(
      split_by_laws(modes.shapes.leftCols(rigid), false, modes, equations, layout).first, true,
      modes, equations, layout);
  Statics statics{modes.shapes * shares,       {}, 2 * std::numbers::pi / natural, drifts, slides,
                  modes.shapes.leftCols(rigid)};
  if (rigid == 0)
    statics.compliances = equations.ports.cwiseProduct(statics.deflections).colwise().sum();
  return statics;
}

} // namespace kickbeam::hybrid
