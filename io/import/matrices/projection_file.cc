// A line with the format's name and version, the members in the order of transfer_parts(), each
// array after its sizes, in the machine's byte order, and a digest of them all.

#include "import/matrices/hasher.h"

#include <kickbeam/io/matrix_files.h>

#include <algorithm>
#include <istream>
#include <ostream>

namespace kickbeam::io {
namespace {

constexpr std::string_view projection_signature = "kickbeam-projection ";

class ProjectionWriter {
public:
  explicit ProjectionWriter(std::ostream &stream) : stream_(stream) {}

  template <typename Value>
  void values(const Value *first, std::size_t count) {
    hasher.add(first, count * sizeof(Value));
    stream_.write(reinterpret_cast<const char *>(first),
                  static_cast<std::streamsize>(count * sizeof(Value)));
  }

  template <typename List>
  void size(const List &list) {
    const std::uint64_t count = list.size();
    values(&count, 1);
  }

  template <typename Matrix>
  void shape(const Matrix &matrix) {
    const std::array<std::int64_t, 2> sizes{matrix.rows(), matrix.cols()};
    values(sizes.data(), 2);
  }

  Hasher hasher;

private:
  std::ostream &stream_;
};

struct DamagedProjection : std::exception {};

/// It takes no more memory than the file has bytes left to fill.
class ProjectionReader {
public:
  explicit ProjectionReader(std::istream &stream) : stream_(stream) {
    const std::istream::pos_type first = stream.tellg();
    left_ = static_cast<double>(stream.seekg(0, std::ios::end).tellg() - first);
    stream.seekg(first);
  }

  template <typename Value>
  void values(Value *first, std::size_t count) {
    require(!stream_
                 .read(reinterpret_cast<char *>(first),
                       static_cast<std::streamsize>(count * sizeof(Value)))
                 .fail());
    hasher.add(first, count * sizeof(Value));
    left_ -= static_cast<double>(count * sizeof(Value));
  }

  template <typename List>
  void size(List &list) {
    std::uint64_t count = 0;
    values(&count, 1);
    require(static_cast<double>(count) * std::min<double>(sizeof(list[0]), 8) <= left_);
    list.resize(count);
  }

  template <typename Matrix>
  void shape(Matrix &matrix) {
    std::array<std::int64_t, 2> sizes{};
    values(sizes.data(), 2);
    require(sizes[0] >= 0 && sizes[1] >= 0 && (Matrix::ColsAtCompileTime != 1 || sizes[1] == 1) &&
            8.0 * static_cast<double>(sizes[0]) * static_cast<double>(sizes[1]) <= left_);
    matrix.resize(sizes[0], sizes[1]);
  }

  static void require(bool holds) {
    if (!holds)
      throw DamagedProjection();
  }

  Hasher hasher;

private:
  std::istream &stream_;
  double left_;
};

/// Writes or reads each of the @p members, by the kind of @p archive.
template <typename Archive, typename... Members>
void transfer(Archive &archive, Members &...members) {
  const auto one = [&archive](auto &member) {
    if constexpr (requires { member.rows(); }) {
      archive.shape(member);
      archive.values(member.data(), member.size());
    } else if constexpr (requires { member[0].size(); }) {
      archive.size(member);
      for (auto &text : member)
        transfer(archive, text);
    } else {
      archive.size(member);
      archive.values(member.data(), member.size());
    }
  };
  (one(members), ...);
}

/// The rest, in types that transfer() takes.
struct PlainSummary {
  std::vector<hybrid::DofName> names;
  std::vector<char> is_held;
  Eigen::VectorXd masses;
  std::vector<std::string> warnings;
  /// has_damping and is_complete
  std::vector<char> flags;
  /// Format 2 adds these. The list has the one number of idle motions.
  Eigen::MatrixXd translations{};
  std::vector<std::string> base_doubts{};
  std::vector<double> dashpots{};
  std::string deck_digest{};
  std::vector<Eigen::Index> idle_motions{};
};

template <typename Archive, typename Summary, typename Projection>
void transfer_parts(Archive &archive, Summary &summary, Projection &projection, int format) {
  transfer(archive, summary.names, summary.is_held, summary.masses, summary.warnings, summary.flags,
           projection.shapes, projection.masses, projection.stiffnesses, projection.damping,
           projection.inertias, projection.residuals, projection.points, projection.inertia_columns,
           projection.warnings);
  if (format > 1)
    transfer(archive, summary.translations, summary.base_doubts, summary.dashpots,
             summary.deck_digest, summary.idle_motions, projection.roundings);
  if (format > 2)
    transfer(archive, projection.vectors);
}

bool has_parts_of_format_2(const PlainSummary &summary, const hybrid::Projection &projection) {
  return summary.translations.rows() == projection.shapes.rows() &&
         summary.translations.cols() == projection.inertias.cols() &&
         std::ssize(summary.base_doubts) == projection.inertias.cols() &&
         summary.idle_motions.size() == 1 && projection.roundings.size() == projection.modes();
}

bool fit_together(const PlainSummary &summary, const hybrid::Projection &projection) {
  const Eigen::Index size = projection.shapes.rows();
  const Eigen::Index count = projection.shapes.cols();
  const auto is_column = [&](Eigen::Index j) { return j >= 0 && j < projection.inertias.cols(); };
  return summary.flags.size() == 2 && summary.masses.size() == size &&
         std::ssize(summary.is_held) == size && std::ranges::count(summary.is_held, 0) > 0 &&
         (summary.names.empty() || std::ssize(summary.names) == size) && projection.modes() > 0 &&
         projection.modes() <= count && projection.masses.size() == count &&
         projection.stiffnesses.size() == count && projection.inertias.rows() == count &&
         projection.inertias.cols() == (summary.names.empty() ? 1 : 3) &&
         projection.damping.rows() == (summary.flags[0] != 0 ? count : 0) &&
         projection.damping.cols() == projection.damping.rows() &&
         (projection.vectors.cols() == 0 || projection.vectors.rows() == size) &&
         std::ranges::all_of(projection.inertia_columns, is_column);
}

} // namespace

void write_projection(std::ostream &stream, const StoredProjection &stored) {
  const hybrid::DofTable &dofs = stored.summary.dofs;
  const PlainSummary summary{dofs.names(),
                             {dofs.is_held().begin(), dofs.is_held().end()},
                             dofs.masses(),
                             stored.summary.warnings,
                             {static_cast<char>(stored.summary.has_damping),
                              static_cast<char>(stored.projection->is_complete)},
                             dofs.translations(),
                             stored.summary.base_doubts,
                             stored.summary.dashpots,
                             stored.summary.deck_digest,
                             {stored.projection->idle_motions}};
  // Only load vectors need format 3, so earlier releases can read all other projections.
  const int format = stored.projection->vectors.cols() > 0 ? 3 : stored.format;
  stream << projection_signature << format << '\n';
  ProjectionWriter writer(stream);
  transfer(writer, stored.summary.digest);
  transfer_parts(writer, summary, *stored.projection, format);
  stream << writer.hasher.digest();
}

std::optional<StoredProjection> read_projection(std::istream &stream, std::string_view digest) {
  const auto goes_on_with = [&stream](std::string_view expected) {
    std::string found(expected.size(), '\0');
    return stream.read(found.data(), std::ssize(found)) && found == expected;
  };
  try {
    ProjectionReader::require(goes_on_with(projection_signature));
    const int format = stream.get() - '0';
    ProjectionReader::require(format >= 1 && format <= 3 && goes_on_with("\n"));
    ProjectionReader reader(stream);
    std::string own_digest;
    transfer(reader, own_digest);
    ProjectionReader::require(digest.empty() || own_digest == digest);
    PlainSummary summary;
    const auto projection = std::make_shared<hybrid::Projection>();
    transfer_parts(reader, summary, *projection, format);
    ProjectionReader::require(goes_on_with(reader.hasher.digest()) &&
                              fit_together(summary, *projection) &&
                              (format == 1 || has_parts_of_format_2(summary, *projection)));
    projection->idle_motions = format == 1 ? 0 : summary.idle_motions[0];
    projection->is_complete = summary.flags[1] != 0;
    return StoredProjection{{{std::move(summary.names),
                              {summary.is_held.begin(), summary.is_held.end()},
                              std::move(summary.masses),
                              std::move(summary.translations)},
                             summary.flags[0] != 0,
                             own_digest,
                             summary.warnings,
                             summary.base_doubts,
                             summary.dashpots,
                             summary.deck_digest},
                            projection,
                            format};
  } catch (const DamagedProjection &) {
    return std::nullopt;
  }
}

} // namespace kickbeam::io
