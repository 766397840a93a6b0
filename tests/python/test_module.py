import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import kickbeam
import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

CALLS = [
    ("modes --count 3", dict(count=3)),
    ("simulate --set kick=12.66 --model fem", dict(set={"kick": 12.66}, model="fem")),
    ("sweep --from 12.9 --to 13 --step 0.05", dict(start=12.9, stop=13, step=0.05)),
    ("orbits --from 12.8 --to 13 --max-period 1", dict(start=12.8, stop=13, max_period=1)),
    ("map --x kick=12:13:3 --y tip_mass=1:1.1:2",
     dict(x=("kick", 12, 13, 3), y="tip_mass=1:1.1:2")),
    ("reduce --tolerance 1e-3", dict(tolerance=1e-3)),
    ("verify --only frequencies", dict(only="frequencies")),
]


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, np.ndarray)):
        return [None if item != item else plain(item) for item in value]
    return value


@pytest.mark.parametrize("words, keywords", CALLS)
def test_each_function_gives_its_commands_json_silently(program, capfd, words, keywords):
    result = getattr(kickbeam, words.split()[0])(**keywords)
    assert os.listdir() == [] and capfd.readouterr() == ("", "")
    expected = program(*words.split())
    assert set(result.keys()) == set(expected)
    for key in set(expected) - {"files"}:
        assert plain(getattr(result, key)) == expected[key], key
    assert "<img" in result._repr_html_() or "<iframe" in result._repr_html_()


def test_tables_are_the_files(two_masses):
    curve = kickbeam.response(two_masses, start=0.5, stop=0.8, levels=[1], out="out")
    written = np.genfromtxt("out/response.csv", delimiter=",", names=True, dtype=None,
                            encoding=None)
    assert np.array_equal(curve.response.amplitude, written["amplitude"])
    assert list(curve.response.bifurcation) == list(written["bifurcation"])
    assert curve.peak.amplitude == pytest.approx(curve.response.amplitude.max())
    assert pickle.loads(pickle.dumps(curve)).peak == curve.peak


@pytest.mark.parametrize("size", [5, 90])
@pytest.mark.parametrize("form", [np.array, np.asfortranarray, scipy.sparse.csr_matrix])
def test_matrices_give_scipys_frequencies(size, form):
    stiffness = 2 * np.eye(size, dtype=int) - np.eye(size, k=1, dtype=int)
    stiffness -= np.eye(size, k=-1, dtype=int)
    mass = np.diag(np.linspace(1, 2, size))
    case = {"matrices": {"mass": form(mass), "stiffness": form(stiffness)}}
    found = kickbeam.modes(case, count=4)
    assert found.free == pytest.approx(scipy.linalg.eigvalsh(stiffness, mass)[:4] ** 0.5, rel=1e-11)


def test_a_reduced_model_serves_as_rom_or_as_the_case(program):
    model = kickbeam.reduce(set={"kick": 12.9})
    program("reduce", "--set", "kick=12.9")
    expected = program("simulate", "--rom", "results/rom.json", "--set", "kick=12.9")["cycle_time"]
    assert kickbeam.simulate(model).cycle_time == expected
    assert kickbeam.simulate(rom=model, set={"kick": 12.9}).cycle_time == expected
    # The kicks of 12.9 and 12.95 differ by 0.01 in the cycle's time.
    again = kickbeam.reduce(model, dimension=8)
    assert kickbeam.simulate(again).cycle_time == pytest.approx(expected, abs=1e-6)
    assert np.array_equal(model.stiffness, scipy.io.mmread("results/stiffness.mtx"))


def test_errors_name_the_callers_keys(two_masses):
    two_masses["stop"][0]["gapp"] = 1
    with pytest.raises(ValueError, match=r"case\['stop'\]\[0\]\['gapp'\].*gap"):
        kickbeam.simulate(two_masses)
    skew = scipy.sparse.csr_matrix([[2, -1], [1, 2]])
    with pytest.raises(ValueError, match="matrices.stiffness.*symmetric"):
        kickbeam.modes({"matrices": {"mass": np.eye(2), "stiffness": skew}})
    with pytest.raises(ValueError, match="real numbers"):
        kickbeam.modes({"matrices": {"mass": np.eye(2), "stiffness": 1j * np.eye(2)}})
    with pytest.raises(ValueError, match="missing.toml"):
        kickbeam.modes("missing.toml")
    with pytest.raises(TypeError, match="set="):
        kickbeam.simulate(kick=12)
    with pytest.raises(RuntimeError, match="comes to rest"):
        kickbeam.reduce(set={"kick": 1})
    with pytest.warns(kickbeam.KickbeamWarning, match="relative error"):
        kickbeam.simulate(modes=2)


def test_a_failed_check_is_a_result_and_its_case_is_kept(program):
    report = kickbeam.verify({"oscillator": {"kick": 13}}, only="frequencies", elements=1, out="o")
    assert report.passed is False
    assert "free" in program("modes", "o/report.case.toml")


def test_users_text_stays_text(two_masses):
    name = two_masses["stop"][0]["name"] = "wand_ü"
    run = kickbeam.simulate(two_masses, duration=200, out="out", mat=True)
    assert set(run.tables.events.attachment) == {name}
    saved = scipy.io.loadmat("out/simulate.mat", simplify_cells=True)
    assert saved["events"][0]["attachment"] == name


@pytest.mark.parametrize("words", [words for words, _ in CALLS])
def test_a_mat_file_has_the_json_and_the_tables(program, words):
    expected = program(*words.split(), "--mat")
    found = scipy.io.loadmat(f"results/{words.split()[0]}.mat", simplify_cells=True)
    assert set(expected) - {"files"} < set(found)
    for key, value in expected.items():
        if isinstance(value, (str, float, int)):
            assert found[key] == value
    for name in expected["files"]:
        if name.endswith(".csv") and not name.endswith(".data.csv"):
            table = np.genfromtxt(f"results/{name}", delimiter=",", names=True)
            last = table.dtype.names[-1]
            assert np.array_equal(found["tables"][name[:-4]][last], table[last], equal_nan=True)


def test_threads_run_side_by_side():
    expected = kickbeam.simulate(transient=100_000).cycle_time
    with ThreadPoolExecutor(3) as pool:
        found = pool.map(lambda _: kickbeam.simulate(transient=100_000).cycle_time, range(3))
    assert list(found) == 3 * [expected]


def python(script, launcher=()):
    words = [*launcher, sys.executable, "-c", script]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, check=True).stdout


@pytest.mark.parametrize("call", [
    "simulate(transient=10**9)",
    "simulate(model='fem', integrator='implicit', transient=10**6)",
    "sweep(start=12.5, stop=12.6, step=1e-7)",
    "map(x='kick=12.5:12.6:2000', y='tip_mass=1:1.01:2000')",
])
def test_ctrl_c_ends_a_call_that_would_take_many_minutes(call):
    # The timer is Python code, which runs only if the call has released the GIL.
    assert python(f"""if True:
        import kickbeam, os, signal, threading
        def handlers():
            # The lower half: glibc takes a signal above it for the first thread.
            return [line[-6:] for line in open("/proc/self/status")
                    if line[:6] in ("SigIgn", "SigCgt")]
        signal.signal(signal.SIGINT, signal.default_int_handler)
        before = handlers()
        threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            kickbeam.{call}
        except KeyboardInterrupt:
            print(kickbeam.simulate().regime, handlers() == before)""") == "periodic True\n"


def test_a_child_that_is_forked_during_a_call_does_not_hang():
    assert python("""if True:
        import kickbeam, os, signal, threading
        def call():
            return kickbeam.modes(model="fem", count=1)
        def keep_calling():
            while not done.is_set():
                call()
        done = threading.Event()
        thread = threading.Thread(target=keep_calling)
        thread.start()
        statuses = set()
        for _ in range(25):
            if os.fork() == 0:
                signal.alarm(20)
                call()
                os._exit(0)
            statuses.add(os.wait()[1])
        done.set()
        thread.join()
        print(statuses)""") == "{0}\n"


def test_a_child_that_is_forked_during_the_first_call_does_not_hang():
    # The first call initialises static variables, each under a lock.
    assert python("""if True:
        import kickbeam, os, signal, threading, time
        def status_of(work):
            if (child := os.fork()) == 0:
                signal.alarm(30)
                os._exit(work() != 0)
            return os.waitpid(child, 0)[1]
        def call():
            return len(kickbeam.modes(count=2).free) - 2
        def fork_after(delay):
            threading.Thread(target=call).start()
            time.sleep(delay)
            return status_of(call)
        print({status_of(lambda: fork_after(2e-5 * step)) for step in range(60)})""") == "{0}\n"


def test_under_mpi4py_each_rank_has_its_own_results(monkeypatch):
    for name, value in dict(
        ALLOW_RUN_AS_ROOT="1", ALLOW_RUN_AS_ROOT_CONFIRM="1", MCA_rmaps_base_oversubscribe="1",
        MCA_plm_rsh_agent="false", MCA_pml="ob1", MCA_btl="self,vader", MCA_oob_tcp_if_include="lo",
    ).items():
        monkeypatch.setenv("OMPI_" + name, value)
    assert python("""if True:
        import kickbeam
        from mpi4py import MPI
        world = MPI.COMM_WORLD
        axis = ("kick", 12.9, 13, 2 + world.rank)
        cells = kickbeam.map(x=axis, y="tip_mass=1:1.1:2", model="fem")
        counts = world.gather(cells.cells)
        if world.rank == 0:
            print(counts)""", ["mpirun", "-n", "2"]) == "[4, 6]\n"
