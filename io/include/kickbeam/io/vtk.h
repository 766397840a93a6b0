#pragma once

// Files for ParaView. A beam lies along x and deflects along y. With a Geometry, its mesh is drawn.

#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/trajectory.h>

#include <Eigen/Core>

#include <array>
#include <cstddef>
#include <iosfwd>
#include <string>
#include <vector>

namespace kickbeam::io {

class OutputFolder;
struct Geometry;

struct NamedValues {
  std::string name{};
  std::vector<double> values{};
};

/// The fields that the columns of @p coordinates give in a @p basis: the identity for its own
/// shapes. They are named NAME_01, NAME_02, ...
struct Shapes {
  std::string name{};
  const hybrid::Basis *basis = nullptr;
  Eigen::MatrixXd coordinates{};
};

/// A .vtp file of the straight beam with each shape as a vector field, for Warp By Vector. Each is
/// drawn a tenth of the length high; the field data NAME_scale has the factors that restore them.
/// The @p notes, such as frequencies, become field data too.
void write_shapes_vtp(std::ostream &stream, const std::vector<Shapes> &shapes,
                      const std::vector<NamedValues> &notes = {});

/// The same as modes.vtp, or as modes.vtu on the mesh of a @p geometry, if that is not null.
void write_shapes(OutputFolder &folder, const Geometry *geometry, const std::vector<Shapes> &shapes,
                  const std::vector<NamedValues> &notes = {});

/// Values at the points of a uniform grid, with x running fastest.
struct Grid {
  std::array<std::string, 2> axis_names{};
  /// The first and last points along x and y.
  std::array<double, 2> from{};
  std::array<double, 2> to{};
  std::array<std::size_t, 2> counts{};
  std::vector<NamedValues> fields{};
};

/// A .vti file.
void write_grid_vti(std::ostream &stream, const Grid &grid);

/// The times of an animation's frames: every event, at least eight frames in each phase, however
/// short, and at least 100 per slow period. They increase strictly.
std::vector<double> frame_times(const hybrid::Trajectory &trajectory);

/// Throws InputError if a motion of this @p duration has too many frames, even without events.
void require_animation_fits(const hybrid::Model &model, double duration, const Geometry *geometry);

/// Writes beam.pvd and its frames, in beam/, which replace those of an earlier run. With a
/// @p reference, which must last as long, the frames also hold the errors against it. Stops and the
/// like go to attachments.pvd. With a @p geometry the frames hold its mesh at rest, and the
/// displacement. If its solids have materials they hold the stress too, whose extremes over the
/// whole motion go to stress_envelope.vtu.
void write_animation(OutputFolder &folder, const hybrid::Trajectory &trajectory,
                     const hybrid::Trajectory *reference = nullptr, const Progress &progress = {},
                     const Geometry *geometry = nullptr);

} // namespace kickbeam::io
