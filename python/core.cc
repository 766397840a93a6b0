// The module kickbeam._core. Arrays cross as bytes, so that it suits any version of NumPy.

#include <kickbeam/analysis/command_table.h>
#include <kickbeam/analysis/context.h>
#include <kickbeam/general/cancellation.h>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_scheduler_observer.h>
#include <pthread.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <sys/mman.h>

#include <chrono>
#include <future>
#include <list>
#include <thread>
#include <utility>

namespace kickbeam::python {
namespace {

namespace py = pybind11;
using namespace std::chrono_literals;

/// Gives the flag to each thread while it works in the arena.
class CancellationScope final : public tbb::task_scheduler_observer {
public:
  CancellationScope(tbb::task_arena &arena, const std::atomic<bool> &flag)
      : tbb::task_scheduler_observer(arena), flag_(flag) {
    observe(true);
  }

  ~CancellationScope() override { observe(false); }

  void on_scheduler_entry(bool) override { cancellation_flag = &flag_; }
  void on_scheduler_exit(bool) override { cancellation_flag = nullptr; }

private:
  const std::atomic<bool> &flag_;
};

/// The calls whose threads have not ended.
std::atomic<int> running_calls = 0;

/// A forked child would wait for ever for a lock that a thread of TBB held. So fork() lets a short
/// call end, and then ends TBB's workers. A long call seldom takes those locks, and is left to run.
void prepare_for_fork() {
  constexpr auto short_call = 2s;
  const auto deadline = std::chrono::steady_clock::now() + short_call;
  while (running_calls > 0 && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(100us);
  if (running_calls > 0)
    return;
  tbb::task_scheduler_handle scheduler{tbb::attach()};
  tbb::finalize(scheduler, std::nothrow);
}

/// Work on a thread of its own, since only Python's main thread can see Ctrl-C.
struct Call {
  Call(std::function<void()> work, std::optional<long> threads)
      : answer(std::async(std::launch::async, [this, work = std::move(work), threads] {
          const long cores = tbb::this_task_arena::max_concurrency();
          tbb::task_arena arena(static_cast<int>(std::min(threads.value_or(cores), cores)));
          const CancellationScope scope(arena, is_cancelled);
          arena.execute([&] {
            cancellation_flag = &is_cancelled;
            work();
          });
        })) {
    ++running_calls;
  }

  /// It counts as running until then, or until it has been cancelled and waited for.
  bool ends_within(std::chrono::milliseconds time) {
    const py::gil_scoped_release released;
    const bool has_ended = answer.wait_for(time) == std::future_status::ready;
    // That also joins the thread, which takes locks as it ends.
    if (has_ended)
      answer.wait();
    if ((has_ended || is_cancelled) && std::exchange(is_counted, false))
      --running_calls;
    return has_ended;
  }

  bool is_counted = true;
  std::atomic<bool> is_cancelled = false;
  std::future<void> answer;
};

/// One that is stopped within a factorisation ends later. The GIL guards the list.
std::list<Call> &cancelled_calls() {
  static std::list<Call> calls;
  return calls;
}

/// The @p work must own what it uses, since it may outlast an interruption.
template <typename Work>
auto interruptibly(Work work, std::optional<long> threads = {}) {
  // Both are too short for the user to notice.
  constexpr auto between_looks = 50ms;
  constexpr auto time_to_stop = 500ms;
  const auto made = std::make_shared<std::optional<decltype(work())>>();
  std::list<Call> own;
  Call &call = own.emplace_back([made, work = std::move(work)] { *made = work(); }, threads);
  while (!call.ends_within(between_looks))
    if (PyErr_CheckSignals() != 0) {
      const std::exception_ptr interruption = std::make_exception_ptr(py::error_already_set());
      call.is_cancelled = true;
      cancelled_calls().splice(cancelled_calls().end(), own);
      call.ends_within(time_to_stop);
      std::rethrow_exception(interruption);
    }
  call.answer.get();
  return std::move(made->value());
}

/// Values by the names of their options. One that is repeatable may come several times.
using Keywords = std::vector<std::pair<std::string, analysis::Option::Value>>;

analysis::CommonOptions assign(const Keywords &keywords,
                               std::vector<analysis::Option> options = {}) {
  analysis::CommonOptions common;
  std::ranges::move(common.options(), std::back_inserter(options));
  for (const auto &[name, value] : keywords)
    options.at(std::ranges::find(options, name, &analysis::Option::name) - options.begin())
        .set(value);
  return common;
}

/// The @p source is a file or none, or the entries of a dict.
template <typename Source>
analysis::Model read_model(const Source &source, const Keywords &keywords) {
  const analysis::CommonOptions common = assign(keywords);
  return interruptibly([=] { return common.read(source); }, common.threads);
}

analysis::Result run(const analysis::Model &model, const std::string &name,
                     const Keywords &keywords) {
  const analysis::Command command = analysis::command_named(name);
  const analysis::CommonOptions common = assign(keywords, command.options);
  const auto work = [=] {
    analysis::Context context(name, common.run);
    context.given_model = common.settings.empty() ? model : model.with(common.settings);
    try {
      command.run(context);
      return context.finish();
    } catch (const std::runtime_error &error) {
      context.fail(error.what());
      throw;
    }
  };
  return interruptibly(work, common.threads);
}

py::dict tables_of(const analysis::Result &result) {
  py::dict tables;
  for (const auto &[file, table] : interruptibly([result] { return result.tables(); })) {
    py::list columns;
    for (const auto &[name, numbers, texts] : table)
      columns.append(py::make_tuple(py::bytes(name),
                                    py::bytes(reinterpret_cast<const char *>(numbers.data()),
                                              numbers.size() * sizeof(double)),
                                    py::make_tuple(numbers.rows(), numbers.cols()), texts));
    tables[py::str(file)] = columns;
  }
  return tables;
}

py::bytes file_of(const analysis::Result &result, const std::string &name) {
  return {interruptibly([=] { return result.file(name); })};
}

std::optional<io::Figure> figure_of(const analysis::Result &result) {
  if (!result.listing->figure)
    return std::nullopt;
  return interruptibly(result.listing->figure);
}

py::bytes render_png(const io::Figure &figure) {
  const io::Image image =
      interruptibly([figure] { return io::render(figure, io::ImageFormat::png); });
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

void translate(std::exception_ptr failure) {
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const InputError &error) {
    raise(PyExc_ValueError, error.what());
  } catch (const ComputationError &error) {
    raise(PyExc_RuntimeError, error.what());
  }
}

} // namespace

PYBIND11_MODULE(_core, module) {
  ::pthread_atfork(prepare_for_fork, nullptr, nullptr);
  module.attr("version") = KICKBEAM_VERSION;
  py::register_local_exception_translator(translate);
  py::class_<io::CaseEntry>(module, "Entry")
      .def(py::init<std::string, std::string, decltype(io::CaseEntry::value)>())
      .def_static("of_doubles", [](std::string key, std::string place, std::string_view bytes) {
        std::vector<double> numbers(bytes.size() / sizeof(double));
        bytes.copy(reinterpret_cast<char *>(numbers.data()), numbers.size() * sizeof(double));
        return io::CaseEntry{std::move(key), std::move(place), std::move(numbers)};
      });
  py::class_<analysis::State>(module, "State").def(py::init([](const std::string &text) {
    return analysis::parse_state(text, "start");
  }));
  py::class_<analysis::Result>(module, "Result")
      .def("json", &analysis::Result::json)
      .def("text", [](const analysis::Result &result) { return py::bytes(result.text()); })
      .def("tables", tables_of)
      .def("file", file_of)
      .def("figure", figure_of);
  py::class_<io::Figure>(module, "Figure").def("png", render_png);
  py::class_<analysis::Model>(module, "Model")
      .def(py::init(&read_model<std::optional<std::string>>))
      .def(py::init(&read_model<std::vector<io::CaseEntry>>))
      .def("run", run);
  module.def("memory_file", memory_file);
  // They must end before the libraries are torn down.
  py::module_::import("atexit").attr("register")(py::cpp_function([] {
    for (const Call &call : cancelled_calls())
      call.answer.wait();
  }));
}

} // namespace kickbeam::python
