// The module kickbeam._core. Arrays cross as bytes, so that it suits any version of NumPy.

#include <kickbeam/cli/embedded.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/io/result_tables.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <sys/mman.h>

#include <chrono>
#include <future>
#include <list>

namespace kickbeam::python {
namespace {

namespace py = pybind11;
using namespace std::chrono_literals;

struct Answer {
  cli::Outcome outcome;
  std::map<std::string, io::Table> tables;
};

/// A command on a thread of its own, since only Python's main thread can see Ctrl-C.
struct Call {
  explicit Call(const std::vector<std::string> &arguments)
      : answer(std::async(std::launch::async, [this, arguments] {
          Answer made{cli::run_embedded(arguments, is_cancelled), {}};
          made.tables = io::tables_of(made.outcome.files);
          return made;
        })) {}

  bool ends_within(std::chrono::milliseconds time) const {
    const py::gil_scoped_release released;
    return answer.wait_for(time) == std::future_status::ready;
  }

  std::atomic<bool> is_cancelled = false;
  std::future<Answer> answer;
};

/// One that is stopped within a factorisation ends later. The GIL guards the list.
std::list<Call> &cancelled_calls() {
  static std::list<Call> calls;
  return calls;
}

Answer wait_for_answer(const std::vector<std::string> &arguments) {
  std::list<Call> own;
  Call &call = own.emplace_back(arguments);
  while (!call.ends_within(50ms))
    if (PyErr_CheckSignals() != 0) {
      const std::exception_ptr interruption = std::make_exception_ptr(py::error_already_set());
      call.is_cancelled = true;
      cancelled_calls().splice(cancelled_calls().end(), own);
      call.ends_within(500ms);
      std::rethrow_exception(interruption);
    }
  return call.answer.get();
}

py::list columns_of(const io::Table &table) {
  py::list columns;
  for (const auto &[name, numbers, texts] : table)
    columns.append(py::make_tuple(
        py::bytes(name),
        py::bytes(reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(double)),
        py::make_tuple(numbers.rows(), numbers.cols()), texts));
  return columns;
}

py::tuple run(const std::vector<std::string> &arguments) {
  Answer answer = wait_for_answer(arguments);
  py::dict tables;
  for (const auto &[name, table] : answer.tables)
    tables[py::str(name)] = columns_of(table);
  py::dict files;
  for (const auto &[name, content] : answer.outcome.files)
    if (!io::is_table_file(name))
      files[py::str(name)] = py::bytes(content);
  return py::make_tuple(answer.outcome.json, py::bytes(answer.outcome.transcript), tables, files,
                        std::move(answer.outcome.figure));
}

py::bytes render_png(const io::Figure &figure) {
  const io::Image image = [&figure] {
    const py::gil_scoped_release released;
    return io::render(figure, io::ImageFormat::png);
  }();
  if (!image.problem.empty())
    throw ComputationError(image.problem);
  return {image.bytes};
}

/// Not every build of Python has os.memfd_create.
int memory_file() {
  const int descriptor = ::memfd_create("kickbeam", MFD_CLOEXEC);
  if (descriptor >= 0)
    return descriptor;
  PyErr_SetFromErrno(PyExc_OSError);
  throw py::error_already_set();
}

/// A message may quote a file that is not UTF-8.
void raise(PyObject *type, std::string_view message) {
  const auto text = py::reinterpret_steal<py::object>(
      PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
  PyErr_SetObject(type, text.ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 sets the signature.
void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError &error) {
    raise(PyExc_ValueError, error.what());
  } catch (const ComputationError &error) {
    raise(PyExc_RuntimeError, error.what());
  }
}

} // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("version") = KICKBEAM_VERSION;
  py::register_local_exception_translator(translate);
  py::class_<io::Figure>(module, "Figure").def("png", render_png);
  module.def("run", run);
  module.def("memory_file", memory_file);
  // They must end before the libraries are torn down.
  py::module_::import("atexit").attr("register")(py::cpp_function([] {
    for (const Call &call : cancelled_calls())
      call.answer.wait();
  }));
}

} // namespace kickbeam::python
