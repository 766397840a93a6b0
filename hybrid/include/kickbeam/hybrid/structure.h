#pragma once

#include <kickbeam/general/dense.h>
#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/layout.h>

#include <Eigen/Core>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

class System;

/// A bare beam or bare matrices in some coordinates. Nothing that is attached enters it.
struct Structure {
  SparseMatrix mass{};
  /// K = (R T)ᵀ (R T), with R the root and T the deformation, which is empty if it is the identity.
  /// In factors K keeps the digits of its low modes.
  SparseMatrix stiffness_root{};
  SparseMatrix deformation{};
  /// K itself, for imported matrices, whose root would be too large. They have no strain(), and
  /// serve the implicit flow alone.
  std::shared_ptr<const SparseMatrix> plain_stiffness{};
  /// The product of two fields: ∫φᵢφⱼ along a beam, and the mass of matrices.
  SparseMatrix overlaps{};
  /// What the case gives as a matrix. It may be empty.
  SparseMatrix damping{};
  /// The damping of ζ = 1, where that is not that of the structure's own modes.
  Eigen::MatrixXd critical_damping{};
  /// M r, the inertia of a unit acceleration of all mass.
  Eigen::VectorXd inertia{};
  /// For matrices, its points are the numbers of the degrees of freedom.
  std::shared_ptr<const Basis> basis{};
  /// The shapes at one point, if there is a cheaper way to them than through the basis.
  std::function<Eigen::VectorXd(double)> row{};
  std::vector<std::string> warnings{};
  /// For imported matrices, the inertia for any Forcing::base_direction.
  std::function<Eigen::VectorXd(int)> inertia_along{};
  /// For a beam in two planes, the structure of one of them.
  std::shared_ptr<const Structure> plane{};

  /// The work that each coordinate gets from some @p rows over the degrees of freedom of matrices.
  Eigen::MatrixXd along_rows(const SparseMatrix &rows) const;

  /// The load of a unit @p spread. That of the base is without the case's point masses.
  Eigen::VectorXd load_of(const Spread &spread) const;

  /// R T q, whose square is twice the elastic energy.
  Eigen::VectorXd strain(const Eigen::VectorXd &position) const;

  /// R T
  SparseMatrix stiffness_factor() const;

  /// K, K q and qᵀK q.
  SparseMatrix stiffness() const;
  Eigen::VectorXd elastic_force(const Eigen::VectorXd &position) const;
  double elastic_work(const Eigen::VectorXd &position) const;
};

/// The same beam, bending in so many @p planes.
std::shared_ptr<const Structure> in_planes(std::shared_ptr<const Structure> structure, int planes);

/// Some @p columns of coordinates of one plane, as those of a beam with two: in the @p plane 0
/// or 1.
Eigen::MatrixXd in_plane(const Eigen::MatrixXd &columns, int plane);

/// A square R with RᵀR = K. Eigenvalues within the @p precision of the entries are taken for zero.
SparseMatrix square_root_of(const Eigen::MatrixXd &stiffness,
                            double precision = dense::usual_precision);

/// Shares of the terms that cancel in φᵀKφ. Below the first it is the round-off of the arithmetic,
/// and below the second that of entries which were rounded once or twice.
inline constexpr double noise_of_exact_entries = 1e-19;
inline constexpr double noise_of_rounded_entries = 0x1p-51;

/// That of the matrices of a valid case, in the coordinates of their degrees of freedom.
Structure structure_of(const Case &description);

/// The same for matrices that are written out, with other round-off: in the coordinates of their
/// modes, each as much stiffer as the rounding of the entries allows.
Structure structure_rounded_otherwise(const Case &description);

/// The same in the coordinates of some @p shapes.
Structure structure_of(const Case &description, const Eigen::MatrixXd &shapes);

/// The columns of @p shapes, which have a row for each degree of freedom of the @p matrices.
std::shared_ptr<const Basis> dof_basis(const Matrices &matrices,
                                       std::shared_ptr<const Eigen::MatrixXd> shapes);

/// The solutions of K φ = ω² M φ.
struct UndampedModes {
  /// Ascending, and exactly zero for a rigid motion.
  Eigen::VectorXd frequencies{};
  /// A column each, with ΦᵀM Φ = I.
  Eigen::MatrixXd shapes{};
};

/// With M = L Lᵀ and K = FᵀF, the frequencies are the singular values of F L⁻ᵀ.
UndampedModes undamped_modes(const Eigen::MatrixXd &mass, const Eigen::MatrixXd &stiffness_factor);

/// The matrix that damps every mode critically: M Φ 2Ω ΦᵀM, unless the structure has its own.
Eigen::MatrixXd critical_damping(const Structure &structure);

/// The Galerkin projection on the columns of @p shapes, whose fields the @p basis gives. It leaves
/// out a plain stiffness.
Structure projected(const Structure &structure, const Eigen::MatrixXd &shapes,
                    std::shared_ptr<const Basis> basis);

/// Fixed combinations of the shapes of a @p parent: one for each column of @p coordinates.
std::shared_ptr<const Basis> combined_basis(std::shared_ptr<const Basis> parent,
                                            Eigen::MatrixXd coordinates);

/// A column e for each port of a @p layout, with y = eᵀq.
Eigen::MatrixXd port_rows(const Structure &structure, const Layout &layout);

class Equations;

/// How the ports answer an impulse, and how they accelerate. Only rigid laws need it.
struct PortInertia {
  explicit PortInertia(const Equations &equations);

  /// The port state of Feedback, from the @p bare one without any law, when the @p active laws have
  /// held for some time.
  Eigen::VectorXd port_state(const ActiveLaws &active, double elapsed, Eigen::VectorXd bare) const;

  /// M⁻¹E and EᵀM⁻¹E, where E has a column for each port.
  Eigen::MatrixXd responses, mobility;
  /// EᵀM⁻¹K and EᵀM⁻¹C
  Eigen::MatrixXd by_position, by_velocity;
};

/// A structure with the masses, springs, damping and loads of a layout, and all laws open.
class Equations {
public:
  Equations(std::shared_ptr<const Structure> bare, const Layout &layout);

  /// The same with the loads of another @p layout, which has the same spreads.
  Equations with_forcing(const Layout &layout) const;

  /// That of one of the loads of a @p layout, per unit of its value.
  Eigen::VectorXd shape_of(const Load &load, const Layout &layout) const;

  /// All the constant loads of a @p layout, at its ports too.
  Eigen::VectorXd constant_load(const Layout &layout) const;

  /// (q̇ᵀM q̇ + qᵀK q)/2
  double energy(const Motion &motion) const;

  /// All of C.
  Eigen::MatrixXd damping() const;

  /// The modes with the stiffness of the @p active laws added, which may have no ports.
  UndampedModes modes(const ActiveLaws &active = {}) const;

  /// The port state of Feedback without any law, where the time laws have these @p factors. Its
  /// accelerations are zero unless the case has rigid laws.
  Eigen::VectorXd bare_state(const Motion &motion, const Eigen::VectorXd &factors) const;

  /// That of the inertia, or an empty matrix.
  Eigen::MatrixXd mobility() const { return inertia ? inertia->mobility : Eigen::MatrixXd(); }

  /// Σ weightⱼ eⱼ eⱼᵀ
  SparseMatrix at_ports(const Eigen::VectorXd &weights) const;

  std::shared_ptr<const Structure> structure;
  Eigen::MatrixXd ports;
  /// With the point masses.
  SparseMatrix mass;
  /// The stiffness of the springs at each port.
  Eigen::VectorXd springs;
  /// C is this factor times the bare structure's K, and the other damping.
  double stiffness_proportional = 0.0;
  SparseMatrix other_damping;
  bool has_negative_damping = false;
  Loading loading;
  /// As in the layout. The inertia is null unless that has rigid laws.
  bool has_links = false;
  bool has_smooth_laws = false;
  std::shared_ptr<const PortInertia> inertia;

private:
  /// Structure::load_of() for each spread of the layout.
  std::vector<std::pair<Spread, Eigen::VectorXd>> spread_loads_;
};

/// What a system needs of its slowest motions.
struct Statics {
  /// System::static_deflection() for each port.
  Eigen::MatrixXd deflections{};
  /// eᵀK⁻¹e for each port. It is empty if the structure can move as a rigid body.
  Eigen::VectorXd compliances{};
  /// That of the lowest elastic mode. Without one, 100 periods of the slowest that the laws can
  /// make.
  double natural_period = 0.0;
  /// The rigid motions that no spring resists and no law feels, orthonormal in M. Only a system
  /// with the exact or the rk45 flow knows them.
  Eigen::MatrixXd drifts{};
  /// The same for those that only friction feels. Its sliders can be shifted along with them.
  Eigen::MatrixXd slides{};
  /// All rigid motions that no spring resists.
  Eigen::MatrixXd rigid_motions{};
};

/// From the @p modes of the @p equations of a @p layout.
Statics statics_of(const Equations &equations, const UndampedModes &modes, const Layout &layout);

/// The one that is @p wanted, but collocation where the exact flow cannot serve or would be slow.
Integrator integrator_for(const Layout &layout, const Integration &wanted = {});

/// With the exact flow, collocation or rk45, which work on dense matrices.
std::shared_ptr<const System> make_system(std::shared_ptr<const Structure> structure,
                                          const Layout &layout, const Integration &integration);

} // namespace kickbeam::hybrid
