// What Abaqus's *SUBSTRUCTURE MATRIX OUTPUT and *ELEMENT MATRIX OUTPUT write to a file of their
// own. Each *USER ELEMENT lists its nodes in comments, and then the directions of its first node.
// Each further line has the place of a node from which on the directions are others, and those. A
// *MATRIX has the columns down to the diagonal, or whole if the element is UNSYM.

#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace kickbeam::io {
namespace {

std::string without_blanks(std::string_view text) {
  std::string folded = lower_case(text);
  std::erase_if(folded,
                [](char letter) { return letter == ' ' || letter == '\t' || letter == '_'; });
  return folded;
}

/// Abaqus calls it "VISCOUS DAMPING".
std::string matrix_type(std::string_view text) {
  const std::string type = without_blanks(text);
  return type == "viscousdamping" ? "damping" : type;
}

class UserElementReader {
public:
  UserElementReader(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix)
      : reader_(reader), wanted_(matrix_type(wanted)), matrix_(matrix) {}

  void run() {
    while (reader_.next_line())
      if (const std::string_view text = trim(reader_.text()); text.starts_with("**")) {
        take_comment(text);
      } else if (text.starts_with('*')) {
        take_keyword(without_blanks(text));
      } else if (!text.empty() && (block_ == Block::nodes || block_ == Block::directions)) {
        take_directions();
      } else if (block_ == Block::entries) {
        take_entries();
      }
    require_whole_matrix();
    require_matrix_named(wanted_, found_, matrix_);
    matrix_.size = std::ssize(matrix_.names);
  }

private:
  enum class Block { other, nodes, directions, entries };

  void take_comment(std::string_view text) {
    if (block_ != Block::nodes ||
        text.find_first_not_of("*0123456789-, \t") != std::string_view::npos)
      return;
    for (std::string_view field : reader_.fields()) {
      field.remove_prefix(std::min(field.find_first_not_of('*'), field.size()));
      // Internal nodes, such as the modes that are kept, are counted anew in each element.
      if (!field.empty()) {
        const int node = reader_.dof_name(field, "1").node;
        nodes_.push_back(node > 0 ? node : --last_internal_node_);
      }
    }
  }

  void take_keyword(const std::string &keyword) {
    require_whole_matrix();
    block_ = Block::other;
    if (keyword.starts_with("*userelement")) {
      block_ = Block::nodes;
      is_whole_ = keyword.find("unsym") != std::string::npos;
      nodes_.clear();
      directions_.clear();
    } else if (const std::size_t type = keyword.find("type=");
               keyword.starts_with("*matrix,") && type != std::string::npos) {
      const std::string name =
          matrix_type(keyword.substr(type + 5, keyword.find(',', type) - type - 5));
      if (std::ranges::count(found_, name) == 0)
        found_.push_back(name);
      if (name == (wanted_.empty() ? found_[0] : wanted_))
        begin_matrix();
    }
  }

  void take_directions() {
    block_ = Block::directions;
    const std::vector<std::string_view> &fields = reader_.fields();
    const bool is_first = directions_.empty();
    if (fields.empty())
      return;
    std::vector<int> &own =
        directions_[is_first ? 1 : reader_.integer(fields[0], "the place of a node")];
    for (std::size_t i = is_first ? 0 : 1; i < fields.size(); ++i)
      if (const int direction = reader_.dof_name("1", fields[i], 0).direction; direction > 0)
        own.push_back(direction);
  }

  void begin_matrix() {
    if (nodes_.empty() || directions_.empty())
      reader_.refuse("this matrix comes before the nodes and the directions of its element. Abaqus "
                     "lists the nodes in comments, which must be kept");
    rows_.clear();
    for (long place = 1; place <= std::ssize(nodes_); ++place)
      for (const int direction : std::prev(directions_.upper_bound(place))->second)
        rows_.push_back(matrix_.row_named({nodes_[place - 1], direction}));
    matrix_.storage =
        is_whole_ ? MatrixEntries::Storage::general : MatrixEntries::Storage::symmetric;
    block_ = Block::entries;
    row_ = column_ = 0;
  }

  void take_entries() {
    for (const std::string_view field : reader_.fields()) {
      if (column_ == rows_.size())
        reader_.refuse(fmt::format("there are more entries than the {} rows of the element have",
                                   rows_.size()));
      // Elements share rows in any order, so a triangle is sorted into the lower one.
      const auto [low, high] = std::minmax(rows_[row_], rows_[column_]);
      matrix_.add(is_whole_ ? rows_[row_] : high, is_whole_ ? rows_[column_] : low,
                  reader_.entry(field), reader_.line());
      if (++row_ == (is_whole_ ? rows_.size() : column_ + 1)) {
        row_ = 0;
        ++column_;
      }
    }
  }

  void require_whole_matrix() const {
    if (block_ == Block::entries && column_ < rows_.size())
      reader_.refuse(fmt::format("the file is truncated: a matrix ends in column {} of {}",
                                 column_ + 1, rows_.size()));
  }

  FieldReader &reader_;
  std::string wanted_;
  MatrixEntries &matrix_;
  std::vector<std::string> found_;
  Block block_ = Block::other;
  /// Of the element that is being read. Directions hold from a node's place on.
  bool is_whole_ = false;
  std::vector<int> nodes_;
  std::map<long, std::vector<int>> directions_;
  std::vector<long> rows_;
  std::size_t row_ = 0;
  std::size_t column_ = 0;
  int last_internal_node_ = 0;
};

} // namespace

bool is_user_element(FieldReader &reader) {
  constexpr std::size_t most_comments = 40;
  for (std::size_t i = 0; i < most_comments; ++i)
    if (const std::string_view line = trim(reader.peek(i));
        !line.empty() && !line.starts_with("**"))
      return without_blanks(line.substr(0, 40)).starts_with("*userelement");
  return false;
}

void read_user_elements(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix) {
  UserElementReader(reader, wanted, matrix).run();
}

} // namespace kickbeam::io
