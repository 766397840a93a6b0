// Nastran's matrices as DMIG cards. A header card has the name, 0, the form and the type. Each
// other card has the name, a column's grid point and component, a blank, and then for each entry a
// grid point, a component, and a real and an imaginary part.

#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <regex>

namespace kickbeam::io {
namespace {

/// A line of bulk data has a name, or a mark that it goes on with the card before. Then come eight
/// fields of 8 letters, or four of 16 if that mark has a star. Commas may part them instead.
struct BulkLine {
  explicit BulkLine(std::string_view given) {
    for (const char letter : given.substr(0, given.find('$')))
      text.append(letter == '\t' ? 8 - text.size() % 8 : 1, letter == '\t' ? ' ' : letter);
    const bool has_commas = text.find(',') != std::string::npos;
    std::string_view rest = text;
    const auto take = [&](std::size_t width) {
      const std::string_view field = rest.substr(0, has_commas ? rest.find(',') : width);
      rest.remove_prefix(std::min(rest.size(), field.size() + (has_commas ? 1 : 0)));
      return trim(field);
    };
    name = lower_case(take(8));
    const bool is_wide = name.find('*') != std::string::npos;
    count = is_wide ? 4 : 8;
    for (std::size_t i = 0; i < count; ++i)
      fields.at(i) = take(is_wide ? 16 : 8);
    is_too_long = has_commas && rest.find_first_of("0123456789") != std::string_view::npos &&
                  rest.find(',') != std::string_view::npos;
  }
  BulkLine(const BulkLine &) = delete;
  BulkLine &operator=(const BulkLine &) = delete;
  ~BulkLine() = default;

  bool goes_on() const { return name.empty() || name[0] == '+' || name[0] == '*'; }

  std::string text, name;
  std::array<std::string_view, 8> fields;
  std::size_t count = 0;
  bool is_too_long = false;
};

class DmigReader {
public:
  DmigReader(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix)
      : reader_(reader), wanted_(wanted), matrix_(matrix) {}

  void run() {
    while (reader_.next_line()) {
      const BulkLine line(reader_.text());
      if (trim(line.text).empty())
        continue;
      if (!line.goes_on())
        begin_card(line);
      else if (column_)
        take_entries(line, 0);
    }
    matrix_.may_be_cut_short = column_.has_value();
    require_matrix_named(wanted_, found_, matrix_);
    if (matrix_.names.empty())
      matrix_.refuse(0, "it has no entries. The file may be truncated");
  }

private:
  void begin_card(const BulkLine &line) {
    column_.reset();
    if (line.name != "dmig" && line.name != "dmig*")
      return;
    const std::string_view name = line.fields[0];
    const std::string_view grid = line.fields[1];
    const std::string_view component = line.fields[2];
    if (parse_integer(grid) == 0) {
      if (is_wanted(wanted_, name, found_))
        take_header(name, reader_.integer(component, "the form"),
                    reader_.integer(line.fields[3], "the type"));
      found_.emplace_back(name);
    } else if (!chosen_.empty() && lower_case(name) == chosen_) {
      column_ = row_at(grid, component);
      take_entries(line, 4);
    } else if (chosen_.empty() && is_wanted(wanted_, name, found_)) {
      reader_.refuse(fmt::format("a column of {} comes before its header card", quote(name)));
    }
  }

  void take_header(std::string_view name, long form, long type) {
    if (form != 1 && form != 6)
      reader_.refuse(fmt::format("{} must be square, with the form 1 or 6, but has the form {}",
                                 quote(name), form));
    if (type != 1 && type != 2)
      reader_.refuse(fmt::format("{} must be real, with the type 1 or 2, but has the type {}",
                                 quote(name), type));
    matrix_.storage =
        form == 6 ? MatrixEntries::Storage::symmetric : MatrixEntries::Storage::general;
    chosen_ = lower_case(name);
  }

  /// A scalar point, such as a modal coordinate, has no component.
  long row_at(std::string_view grid, std::string_view component) {
    return matrix_.row_named(reader_.dof_name(grid, component.empty() ? "0" : component, 0));
  }

  void take_entries(const BulkLine &line, std::size_t first) {
    if (line.is_too_long)
      reader_.refuse("this line has more than ten fields. Go on with the card in the next line");
    for (std::size_t i = first; i < line.count; i += 4)
      if (!line.fields.at(i).empty()) {
        if (line.fields.at(i + 2).empty())
          reader_.refuse("an entry has no value. The file may be truncated");
        const long row = row_at(line.fields.at(i), line.fields.at(i + 1));
        matrix_.add(row, *column_, reader_.entry(line.fields.at(i + 2)), reader_.line());
      }
  }

  FieldReader &reader_;
  const std::string &wanted_;
  MatrixEntries &matrix_;
  std::vector<std::string> found_;
  /// The name of the matrix that is read, in lower case, and the column whose card is open.
  std::string chosen_;
  std::optional<long> column_;
};

} // namespace

bool is_bulk_data(FieldReader &reader) {
  // A punch file of a superelement begins with comments, and with its points.
  static const std::regex start(
      R"(\$|begin |(dmig|grid|spoint|cord\w+|aset1?|extrn|sebulk|param)[ ,*\t])");
  return std::regex_search(lower_case(reader.peek_past_blanks().substr(0, 16)), start,
                           std::regex_constants::match_continuous);
}

void read_dmig(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix) {
  DmigReader(reader, wanted, matrix).run();
}

} // namespace kickbeam::io
