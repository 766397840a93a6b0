#include "import/matrices/row_names.h"

#include <kickbeam/general/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace kickbeam::io {
namespace {

/// Numbers the rows of all alike, by node and direction.
std::vector<hybrid::DofName> unite_names(std::vector<MatrixEntries> &all,
                                         std::vector<std::string> &warnings) {
  std::vector<hybrid::DofName> names;
  for (const MatrixEntries &matrix : all) {
    if (matrix.names.empty() != all[0].names.empty())
      matrix.refuse(0,
                    fmt::format("it cannot be used with {}, since only one of them names its rows "
                                "by node and direction",
                                all[0].source));
    names.insert(names.end(), matrix.names.begin(), matrix.names.end());
  }
  if (names.empty())
    return names;
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  for (MatrixEntries &matrix : all) {
    // Abaqus writes node after node, and a damping may well act on a few.
    if (const int last = std::ranges::max(matrix.names).node;
        matrix.may_be_cut_short && last < names.back().node && &matrix - all.data() < 2)
      warnings.push_back(fmt::format("{} has no entry beyond node {}, of {}. It may be truncated",
                                     matrix.source, last, names.back().node));
    std::vector<int> rows;
    for (const hybrid::DofName &name : std::exchange(matrix.names, names))
      rows.push_back(static_cast<int>(std::ranges::lower_bound(names, name) - names.begin()));
    for (Eigen::Triplet<double> &entry : matrix.entries)
      entry = {rows[entry.row()], rows[entry.col()], entry.value()};
    matrix.size = std::ssize(names);
  }
  return names;
}

void require_size(const MatrixEntries &matrix, long size, const std::string &witness) {
  if (matrix.size == size)
    return;
  matrix.refuse(0, fmt::format("the sizes differ: it has {} rows, but {} has {}{}", matrix.size,
                               witness, size,
                               matrix.is_size_stated
                                   ? ""
                                   : fmt::format(". A file may be truncated. If its last rows are "
                                                 "empty, end it with the line '{0} {0} 0'",
                                                 std::max(size, matrix.size))));
}

/// ANSYS's mapping vector has the nodes alone, each of which has the same number of rows.
std::vector<hybrid::DofName> with_directions(const std::vector<hybrid::DofName> &nodes, long size,
                                             const std::string &file,
                                             std::vector<std::string> &warnings) {
  const long each = size / std::ssize(nodes);
  if (each * std::ssize(nodes) != size || (each != 2 && each != 3 && each != 6))
    throw InputError(fmt::format(
        "{}: its {} nodes cannot be matched with the {} rows of the matrices. ANSYS leaves out the "
        "rows that are constrained, so export the structure without its supports and list those "
        "in matrices.fixed, or use the mapping file of HBMAT",
        file, nodes.size(), size));
  if (each != 3)
    warnings.push_back(fmt::format("each node of {} is taken to have the directions 1 to {}. That "
                                   "is wrong if ANSYS has left out rows that are constrained",
                                   file, each));
  std::vector<hybrid::DofName> names;
  for (const hybrid::DofName &node : nodes)
    for (int direction = 1; direction <= each; ++direction)
      names.push_back({node.node, direction});
  return names;
}

/// Abaqus's COORDINATE export has the same rows for each node number in turn, and leaves empty
/// those of a number that is not used. Other programs close such gaps.
std::vector<hybrid::DofName> names_from_deck(const DeckFacts &deck,
                                             const MatrixEntries &stiffness) {
  std::vector<std::vector<int>> choices{{1, 2, 3}, {1, 2, 3, 4, 5, 6}, {1, 2}};
  if (!deck.directions.empty())
    choices.emplace(choices.begin(), deck.directions.begin(), deck.directions.end());
  for (const std::vector<int> &directions : choices) {
    const long each = std::ssize(directions);
    // A list of entries cannot show that its last rows are empty.
    const long count = (stiffness.size + (stiffness.is_size_stated ? 0 : each - 1)) / each;
    const auto is_in_deck = [&](const Eigen::Triplet<double> &entry) {
      return std::ranges::binary_search(deck.nodes, entry.row() / each + 1);
    };
    std::vector<int> nodes;
    if (count * each >= stiffness.size && count >= deck.meshed_nodes.back() &&
        std::ranges::all_of(stiffness.entries, is_in_deck) && count <= deck.nodes.back()) {
      nodes.resize(count);
      std::iota(nodes.begin(), nodes.end(), 1);
    } else {
      for (const std::vector<int> *listed : {&deck.nodes, &deck.meshed_nodes})
        if (std::ssize(*listed) * each == stiffness.size)
          nodes = *listed;
    }
    if (nodes.empty())
      continue;
    std::vector<hybrid::DofName> names;
    for (long row = 0; row < stiffness.size; ++row)
      names.push_back({nodes[row / each], directions[row % each]});
    return names;
  }
  return {};
}

} // namespace

std::optional<std::filesystem::path> dof_file_of(const MatrixFiles &files) {
  std::error_code ignored;
  const auto beside = std::filesystem::path(files.stiffness.file).replace_extension(".dof");
  if (files.dofs || files.stiffness.file.empty() || !is_regular_file(beside, ignored))
    return files.dofs;
  return beside;
}

std::vector<hybrid::DofName> name_rows(const MatrixFiles &files, const DeckFacts &deck,
                                       std::vector<MatrixEntries> &all,
                                       std::vector<std::string> &warnings) {
  std::vector<hybrid::DofName> names = unite_names(all, warnings);
  if (files.dofs && !names.empty())
    all[0].refuse(0, "it names its own rows, so leave out matrices.dofs");
  if (const std::optional<std::filesystem::path> file = dof_file_of(files);
      file && (files.dofs || (names.empty() && !all[0].is_size_stated))) {
    names = parse_dof_names(LineReader(*file, max_matrix_bytes));
    if (!names.empty() && names[0].direction == any_direction)
      names = with_directions(names, all[0].size, file->string(), warnings);
    for (const MatrixEntries &matrix : all)
      require_size(matrix, std::ssize(names), file->string());
  }
  const MatrixEntries &largest = *std::ranges::max_element(all, {}, &MatrixEntries::size);
  for (const MatrixEntries &matrix : all)
    require_size(matrix, largest.size, largest.source);
  // Rows may be empty where nodes are skipped. Far more of them mean a damaged size or index.
  constexpr long most_rows_per_entry = 100;
  if (const long count = std::ssize(all[0].entries) + std::ssize(all[1].entries);
      largest.size > most_rows_per_entry * (count + 1))
    largest.refuse(0, fmt::format("the size of {} rows is too large for stiffness and mass with {} "
                                  "entries",
                                  largest.size, count));
  if (names.empty() && files.geometry && !deck.meshed_nodes.empty()) {
    names = names_from_deck(deck, all[0]);
    if (!names.empty())
      warnings.push_back(fmt::format(
          "the rows have no names, and are taken for those of each node of {} in turn, from {} to "
          "{}, as Abaqus writes them. If they are not, give matrices.dofs",
          files.geometry->string(), names.front().text(), names.back().text()));
  }
  return names;
}

} // namespace kickbeam::io
