// Nastran's OUTPUT4, as text or as Fortran's binary records. Each matrix has a header, and then a
// record for each column that is not empty: its number, its first row and a count of words. If that
// row is 0, the column is sparse, and has strings of entries, each after its length and first row.
// A column beyond the last ends the matrix.

#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <istream>
#include <regex>
#include <utility>

namespace kickbeam::io {
namespace {

/// Up to so many rows, one word holds a string's length times this, plus its first row.
constexpr long packed_rows = 65'536;

struct Op4Header {
  long columns = 0;
  /// Negative for the layout BIGMAT, which has two words before each string.
  long rows = 0;
  long form = 0;
  long type = 0;
  std::string name{};

  bool is_bigmat() const { return rows < 0 || rows >= packed_rows; }

  void begin(MatrixEntries &matrix, std::size_t line) const {
    if (type != 1 && type != 2)
      matrix.refuse(line, fmt::format("{} must be real, with the type 1 or 2, but has the type {}",
                                      quote(name), type));
    matrix.state_size(std::abs(rows), columns, line);
    matrix.storage = form == 6 ? MatrixEntries::Storage::unknown : MatrixEntries::Storage::general;
  }
};

/// With the width of its numbers. The integers have 8 letters each, or 16 in a very large file.
std::optional<std::pair<Op4Header, std::size_t>> parse_op4_header(std::string_view line) {
  static const std::regex header(
      R"( *(\d{1,9}) *(-?\d{1,9}) +(\d\d?) +(\d) *([A-Za-z].{0,7})(.*))");
  static const std::regex format(R"(\d[EDed]([1-9]\d?)\.\d)");
  const std::string text(line.substr(0, longest_pattern_text));
  std::smatch parts;
  if (!std::regex_match(text, parts, header))
    return std::nullopt;
  const std::string rest = parts.str(6);
  std::smatch width;
  return {{{std::stol(parts[1]), std::stol(parts[2]), std::stol(parts[3]), std::stol(parts[4]),
            std::string(trim(parts.str(5)))},
           std::regex_search(rest, width, format) ? std::stoul(width[1]) : 16}};
}

/// Lines of values are told from those of integers by their points, since programs disagree on what
/// the count of words counts. Without a @p matrix, it only skips them.
void read_op4_lines(FieldReader &reader, const Op4Header &header, std::size_t width,
                    MatrixEntries *matrix) {
  long column = 0;
  long row = 0;
  while (reader.next_line()) {
    const std::vector<std::string_view> &fields = reader.fields();
    const std::string_view text = reader.text();
    const auto integer = [&](std::size_t i) {
      return std::clamp(reader.integer(fields[i], "an index"), -1L, 1L << 40);
    };
    if (text.find('.') != std::string_view::npos) {
      if (column > header.columns)
        return;
      if (row < 1)
        reader.refuse("these values come before the number of their first row");
      for (std::size_t first = 0; matrix != nullptr && first < text.size(); first += width)
        if (const std::string_view value = trim(text.substr(first, width)); !value.empty())
          matrix->add(row++, column, reader.entry(value), reader.line());
    } else if (fields.size() == 3) {
      column = integer(0);
      row = integer(1);
    } else if (fields.size() == (header.is_bigmat() ? 2U : 1U)) {
      row = header.is_bigmat() ? integer(1) : integer(0) % packed_rows;
    } else if (!fields.empty()) {
      reader.refuse(fmt::format("{} begins neither a column nor a string", quote(text)));
    }
  }
  if (column <= header.columns)
    reader.refuse(fmt::format("the file is truncated: {} ends in column {} of {}",
                              quote(header.name), column, header.columns));
}

/// Each record stands between two copies of its length. The first has six words, of 4 or 8 bytes.
class Op4Records {
public:
  Op4Records(std::istream &stream, const MatrixEntries &origin) : stream_(stream), origin_(origin) {
    const std::string start = first_bytes(stream);
    length_ = {start[0] == 0, 'i', 4};
    word_ = {start[0] == 0, 'i', static_cast<std::size_t>(length_.value_of(start.data())) / 6};
    left_ = static_cast<double>(stream.seekg(0, std::ios::end).tellg());
    stream.seekg(0);
  }

  bool has_more() const { return left_ > 0; }

  void next() {
    std::string mark(4, '\0');
    require(!stream_.read(mark.data(), 4).fail());
    const double length = length_.value_of(mark.data());
    left_ -= length + 8;
    require(length >= 0 && left_ >= 0);
    record_.resize(static_cast<std::size_t>(length) + 4);
    require(stream_.read(record_.data(), std::ssize(record_)) && record_.ends_with(mark));
    rest_ = std::string_view(record_).substr(0, record_.size() - 4);
  }

  Op4Header header() {
    next();
    Op4Header header{integer(), integer(), integer(), integer()};
    std::ranges::copy_if(rest_, std::back_inserter(header.name), [](char c) { return c > ' '; });
    return header;
  }

  long integer() { return std::lround(std::clamp(take(word_), -greatest_count, greatest_count)); }

  /// With words of 8 bytes, both precisions take one.
  BinaryType value_type(const Op4Header &header) const {
    return {word_.is_big_endian, 'f', header.type == 1 ? word_.bytes : 8};
  }

  /// The rest of the record of a @p column.
  void read_column(const Op4Header &header, long column, MatrixEntries &matrix) {
    const BinaryType type = value_type(header);
    const auto take_values = [&](long row, std::size_t bytes) {
      for (; bytes >= type.bytes; bytes -= type.bytes)
        matrix.add(row++, column, take(type));
    };
    const long first_row = integer();
    integer();
    if (first_row != 0)
      take_values(first_row, rest_.size());
    while (!rest_.empty()) {
      const long first = integer();
      const long words = (header.is_bigmat() ? first : first / packed_rows) - 1;
      require(words >= 0);
      take_values(header.is_bigmat() ? integer() : first % packed_rows, words * word_.bytes);
    }
  }

private:
  double take(const BinaryType &type) {
    require(rest_.size() >= type.bytes);
    return type.value_of(std::exchange(rest_, rest_.substr(type.bytes)).data());
  }

  void require(bool holds) const {
    if (!holds)
      origin_.refuse(0, "the file is truncated or damaged: its records are not those of OUTPUT4");
  }

  std::istream &stream_;
  const MatrixEntries &origin_;
  BinaryType length_, word_;
  double left_;
  std::string record_;
  std::string_view rest_;
};

} // namespace

bool is_op4_text(FieldReader &reader) {
  return parse_op4_header(reader.peek(0)) && !is_harwell_boeing(reader);
}

void read_op4_text(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix) {
  std::vector<std::string> found;
  while (reader.next_record()) {
    const auto parsed = parse_op4_header(reader.text());
    if (!parsed)
      reader.refuse(fmt::format("{} is not the header of a matrix", quote(reader.text())));
    const auto &[header, width] = *parsed;
    const bool is_chosen = is_wanted(wanted, header.name, found);
    found.push_back(header.name);
    if (is_chosen)
      header.begin(matrix, reader.line());
    read_op4_lines(reader, header, width, is_chosen ? &matrix : nullptr);
  }
  require_matrix_named(wanted, found, matrix);
}

bool is_op4_binary(std::string_view start) {
  return start.size() >= 56 &&
         std::ranges::any_of(std::array{false, true}, [&](bool is_big_endian) {
           const double length = BinaryType{is_big_endian, 'i', 4}.value_of(start.data());
           return (length == 24 || length == 48) &&
                  start.substr(4 + static_cast<std::size_t>(length), 4) == start.substr(0, 4);
         });
}

void read_op4_binary(std::istream &stream, const std::string &wanted, MatrixEntries &matrix) {
  Op4Records records(stream, matrix);
  std::vector<std::string> found;
  while (records.has_more()) {
    const Op4Header header = records.header();
    const bool is_chosen = is_wanted(wanted, header.name, found);
    found.push_back(header.name);
    if (is_chosen) {
      header.begin(matrix, 0);
      matrix.digits = records.value_type(header).bytes == 4 ? single_digits : double_digits;
    }
    for (long column = 0; column <= header.columns;) {
      records.next();
      column = records.integer();
      if (is_chosen && column <= header.columns)
        records.read_column(header, column, matrix);
    }
  }
  require_matrix_named(wanted, found, matrix);
}

} // namespace kickbeam::io
