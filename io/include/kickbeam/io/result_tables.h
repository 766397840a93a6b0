#pragma once

// A command lists each of its tables once. Files, Python and MATLAB are all served from that list,
// so they show the same numbers under the same names.

#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/output_folder.h>

#include <nlohmann/json_fwd.hpp>

namespace kickbeam::io {

/// Writes the CSV file @p name, and gives the folder its columns if it wants them. Labels that are
/// numbers, after the label "t", also become the table "positions".
void write_table(OutputFolder &folder, const std::string &name,
                 const std::function<void(TableWriter &)> &list);

/// The same for several tables that are filled side by side. If the folder wants none of them, the
/// @p list is not called.
void write_tables(OutputFolder &folder, const std::vector<std::string> &names,
                  const std::function<void(const std::vector<TableWriter *> &)> &list);

/// The same for a dense matrix.
void write_matrix_market(OutputFolder &folder, const std::string &name, std::string_view comment,
                         const Eigen::MatrixXd &matrix);

/// The bytes of a MATLAB file of version 5, with a variable for each key of the @p results and the
/// struct "tables". A name is changed where MATLAB would not accept it.
std::string mat_file_of(const nlohmann::json &results, const std::map<std::string, Table> &tables);

} // namespace kickbeam::io
