#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

namespace kickbeam::io {
namespace {

class ColumnCollector final : public TableWriter {
public:
  void begin(const std::vector<std::string> &header) override {
    for (const std::string &name : header)
      table_.push_back({name});
    numbers_.resize(header.size());
  }
  void add(double value) override { numbers_.at(column_++).push_back(value); }
  void add(std::string_view text) override { table_.at(column_++).texts.emplace_back(text); }
  void end_row() override { column_ = 0; }

  Table take() {
    for (std::size_t i = 0; i < table_.size(); ++i)
      table_[i].numbers = Eigen::VectorXd::Map(numbers_[i].data(), std::ssize(numbers_[i]));
    return std::move(table_);
  }

private:
  Table table_;
  std::vector<std::vector<double>> numbers_;
  std::size_t column_ = 0;
};

/// Passes a table on to a file, to memory, to both or to neither.
class Fork final : public TableWriter {
public:
  void begin(const std::vector<std::string> &header) override {
    pass([&](auto &own) { own.begin(header); });
  }
  void add(double value) override {
    pass([value](auto &own) { own.add(value); });
  }
  void add(std::string_view text) override {
    pass([text](auto &own) { own.add(text); });
  }
  void end_row() override {
    pass([](auto &own) { own.end_row(); });
  }

  std::optional<CsvWriter> csv;
  std::optional<ColumnCollector> columns;

private:
  template <typename Step>
  void pass(const Step &step) {
    if (csv)
      step(*csv);
    if (columns)
      step(*columns);
  }
};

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

} // namespace

void write_tables(OutputFolder &folder, const std::vector<std::string> &names,
                  const std::function<void(const std::vector<TableWriter *> &)> &list) {
  std::vector<Fork> forks(names.size());
  std::vector<TableWriter *> writers;
  bool is_wanted = folder.copies.wants_tables;
  // A file is open while its writer runs, so each writer opens the one before, which ends first.
  const std::function<void()> open_next = [&] {
    if (writers.size() == names.size())
      return is_wanted ? list(writers) : void();
    const std::size_t index = names.size() - 1 - writers.size();
    Fork &fork = forks[index];
    writers.insert(writers.begin(), &fork);
    if (folder.copies.wants_tables)
      fork.columns.emplace();
    if (!folder.is_on_disk() && folder.copies.name != names[index])
      return open_next();
    is_wanted = true;
    folder.write(names[index], [&](std::ostream &stream) {
      fork.csv.emplace(stream);
      open_next();
    });
  };
  open_next();
  for (std::size_t i = 0; i < names.size(); ++i)
    if (std::optional<ColumnCollector> &columns = forks[i].columns) {
      Table &table = folder.copies.tables[std::filesystem::path(names[i]).stem()] = columns->take();
      if (table.size() > 1 && table.front().name == "t" && parse_number(table.back().name))
        folder.copies.tables["positions"] = {{.numbers = join_sampled_columns(table)}};
    }
}

void write_table(OutputFolder &folder, const std::string &name,
                 const std::function<void(TableWriter &)> &list) {
  write_tables(folder, {name},
               [&list](const std::vector<TableWriter *> &writers) { list(*writers[0]); });
}

void write_matrix_market(OutputFolder &folder, const std::string &name, std::string_view comment,
                         const Eigen::MatrixXd &matrix) {
  folder.write(name, [&](std::ostream &stream) {
    stream << fmt::format("%%MatrixMarket matrix array real general\n% {}\n{} {}\n", comment,
                          matrix.rows(), matrix.cols());
    for (const double entry : matrix.reshaped())
      stream << format_number(entry) << '\n';
  });
  if (folder.copies.wants_tables)
    folder.copies.tables[std::filesystem::path(name).stem()] = {{.numbers = matrix}};
}

} // namespace kickbeam::io
