#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/text.h>

#include <algorithm>
#include <sstream>

namespace kickbeam::io {
namespace {

/// The reverse of CsvWriter. Takes one row off the @p text.
std::vector<std::string> take_csv_row(std::string_view &text) {
  std::vector<std::string> cells(1);
  std::size_t place = 0;
  for (bool is_quoted = false; place < text.size() && (is_quoted || text[place] != '\n'); ++place)
    if (text[place] == '"' && !(is_quoted && text.substr(place).starts_with("\"\"")))
      is_quoted = !is_quoted;
    else if (text[place] == ',' && !is_quoted)
      cells.emplace_back();
    else
      cells.back() += text[text[place] == '"' ? ++place : place];
  text.remove_prefix(std::min(place + 1, text.size()));
  for (std::string &cell : cells)
    if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1)
      cell.erase(0, 1);
  return cells;
}

/// The text is read twice, since only its end tells which columns are all numbers.
Table csv_table(std::string_view text) {
  Table table;
  for (std::string &name : take_csv_row(text))
    table.push_back({std::move(name)});
  std::vector<std::vector<double>> numbers(table.size());
  std::size_t rows = 0;
  for (std::string_view rest = text; !rest.empty(); ++rows) {
    const std::vector<std::string> cells = take_csv_row(rest);
    for (std::size_t i = 0; i < table.size(); ++i)
      if (const std::optional<double> value =
              numbers[i].size() == rows ? parse_number(cells.at(i)) : std::nullopt)
        numbers[i].push_back(*value);
  }
  const auto has_text = [rows](const std::vector<double> &column) { return column.size() < rows; };
  for (std::string_view rest = text; !rest.empty() && std::ranges::any_of(numbers, has_text);) {
    std::vector<std::string> cells = take_csv_row(rest);
    for (std::size_t i = 0; i < table.size(); ++i)
      if (has_text(numbers[i]))
        table[i].texts.push_back(std::move(cells[i]));
  }
  for (std::size_t i = 0; i < table.size(); ++i)
    if (!has_text(numbers[i]))
      table[i].numbers = Eigen::VectorXd::Map(numbers[i].data(), std::ssize(numbers[i]));
  return table;
}

/// Joins all columns but the first, and returns their labels.
Eigen::VectorXd join_sampled_columns(Table &table) {
  Eigen::VectorXd positions(std::ssize(table) - 1);
  Column values{"values", Eigen::MatrixXd(table[0].numbers.rows(), positions.size())};
  for (Eigen::Index i = 0; i < positions.size(); ++i) {
    positions[i] = parse_number(table[i + 1].name).value();
    values.numbers.col(i) = table[i + 1].numbers;
  }
  table.resize(1);
  table.push_back(std::move(values));
  return positions;
}

/// A dense one, as we write them: two lines of comment, the size, and the entries by columns.
Eigen::MatrixXd written_matrix(const std::string &text) {
  std::istringstream words(text.substr(text.find('\n', text.find('\n') + 1)));
  const auto next = [&words] {
    std::string word;
    words >> word;
    return parse_number(word).value();
  };
  const auto rows = static_cast<Eigen::Index>(next());
  Eigen::MatrixXd matrix(rows, static_cast<Eigen::Index>(next()));
  std::generate_n(matrix.data(), matrix.size(), next);
  return matrix;
}

} // namespace

bool is_table_file(const std::string &name) {
  return (name.ends_with(".csv") || name.ends_with(".mtx")) && !name.ends_with(".data.csv");
}

std::map<std::string, Table> tables_of(const std::map<std::string, std::string> &files) {
  std::map<std::string, Table> tables;
  for (const auto &[name, text] : files) {
    if (!is_table_file(name))
      continue;
    Table &table = tables[name.substr(0, name.rfind('.'))];
    table = name.ends_with(".csv") ? csv_table(text) : Table{{.numbers = written_matrix(text)}};
    if (table.size() > 1 && parse_number(table.back().name))
      tables["positions"] = {{.numbers = join_sampled_columns(table)}};
  }
  return tables;
}

} // namespace kickbeam::io
