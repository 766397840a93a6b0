"""One beam in the files of other programs, written here as their manuals lay them out."""

import struct
from pathlib import Path

import kickbeam
import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("ignore::kickbeam.KickbeamWarning")

ELEMENTS = 8


def whole_beam():
    """K and M of a free unit beam, with a deflection and a slope at each node."""
    h = 1 / ELEMENTS
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    stiffness = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    mass = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    both = np.zeros((2, 2 * ELEMENTS + 2, 2 * ELEMENTS + 2))
    for first in range(0, 2 * ELEMENTS, 2):
        rows = slice(first, first + 4)
        both[:, rows, rows] += [scale * stiffness / h**3, scale * mass * h / 420]
    return both


WHOLE_K, WHOLE_M = whole_beam()
K, M = WHOLE_K[2:, 2:], WHOLE_M[2:, 2:]
NAMES = [(10 * node, direction) for node in range(1, ELEMENTS + 1) for direction in (2, 6)]
FREQUENCIES = scipy.linalg.eigvalsh(K, M)[:3] ** 0.5


def check_frequencies(stiffness, mass, expected=FREQUENCIES, **more):
    found = kickbeam.modes({"matrices": {"stiffness": stiffness, "mass": mass, **more}},
                           count=len(expected))
    assert found.free == pytest.approx(expected, rel=1e-8)


def slow_amplitude(matrices, at, **forcing):
    return kickbeam.simulate({
        "matrices": matrices, "damping": {"ratio": 0.05}, "output": {"at": at},
        "forcing": {"frequency": 1e-4, "base_acceleration": 1, **forcing},
    }).greatest_deflection


def dmig(name, matrix, is_wide):
    def card(*fields):
        if not is_wide:
            return ",".join(map(str, fields))
        return f"{fields[0] + '*':8}" + "".join(f"{field:>16}" for field in fields[1:])

    lines = [f"DMIG    {name:8}       0       6       2       0"]
    for j, (grid, component) in enumerate(NAMES):
        lines.append(card("DMIG", name, grid, component, ""))
        for i in np.flatnonzero(matrix[:j + 1, j]):
            value = f"{matrix[i, j]:.9E}".replace("E", "D") if is_wide else repr(matrix[i, j])
            lines.append(card("", *NAMES[i], value))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("is_wide", [True, False])
def test_dmig_cards_name_their_rows(is_wide):
    Path("m.pch").write_text("$ A comment\n" + dmig("KAAX", K, is_wide) + dmig("MAAX", M, is_wide))
    check_frequencies("m.pch:KAAX", "m.pch:maax")
    moved = np.array([direction == 2 for _, direction in NAMES])
    assert slow_amplitude({"stiffness": "m.pch:KAAX", "mass": "m.pch:MAAX"}, "80.2",
                          base_direction=2) == pytest.approx(np.linalg.solve(K, M @ moved)[-2])
    with pytest.raises(ValueError, match="'KAAX', 'MAAX'"):
        check_frequencies("m.pch:KXX", "m.pch:MAAX")


@pytest.mark.parametrize("digits", [7, 10, 13])
@pytest.mark.parametrize("factor", [1 / 3, 1 / 7, 1 / 11, 1 / 13])
def test_a_free_structure_with_few_digits_has_its_rigid_motions(digits, factor):
    entries = scipy.sparse.tril(factor * WHOLE_K)
    np.savetxt("k.txt", np.c_[entries.row + 1, entries.col + 1, entries.data],
               fmt=f"%d %d %.{digits - 1}e")
    found = kickbeam.modes({"matrices": {"stiffness": "k.txt", "mass": WHOLE_M}}, count=3).free
    exact = scipy.linalg.eigvalsh(factor * WHOLE_K, WHOLE_M)[2] ** 0.5
    # The terms that cancel in this mode are a thousand times its stiffness.
    assert list(found) == [0, 0, pytest.approx(exact, rel=10.0 ** (4 - digits))]


def op4_text(name, matrix):
    size = len(matrix)
    lines = [f"{size:8}{size:8}{6:8}{2:8}{name:8}1P,3E23.16"]
    for j, column in enumerate([*matrix.T, np.ones(1)], 1):
        first, last = np.flatnonzero(column)[[0, -1]]
        lines.append(f"{j:8}{first + 1:8}{last - first + 1:8}")
        values = [f"{value:23.16E}" for value in column[first:last + 1]]
        lines += ["".join(values[i:i + 3]) for i in range(0, len(values), 3)]
    return ("\n".join(lines) + "\n").encode()


def op4_binary(name, matrix, order, word, layout):
    def record(form, *values):
        body = struct.pack(order + form.replace("i", word), *values)
        return struct.pack(order + "i", len(body)).join([b"", body, b""])

    size, bytes_in_word = len(matrix), struct.calcsize(order + word)
    words = 8 // bytes_in_word
    data = record(f"4i{2 * bytes_in_word}s", size, -size if layout == "bigmat" else size, 6, 2,
                  name.ljust(2 * bytes_in_word).encode())
    for j, column in enumerate(matrix.T, 1):
        if layout == "dense":
            data += record(f"3i{size}d", j, 1, words * size, *column)
            continue
        strings = [(words + 1, i + 1, column[i]) if layout == "bigmat"
                   else (65536 * (words + 1) + i + 1, column[i]) for i in np.flatnonzero(column)]
        form = "iid" if layout == "bigmat" else "id"
        data += record("3i" + form * len(strings), j, 0, (len(form) - 1 + words) * len(strings),
                       *(value for string in strings for value in string))
    return data + record("3id", size + 1, 1, words, 1.0)


@pytest.mark.parametrize("layout", [
    None, ("<", "i", "dense"), (">", "q", "dense"), ("<", "i", "strings"), (">", "i", "bigmat"),
    ("<", "q", "bigmat")])
def test_op4_in_every_layout(layout):
    data = b"".join(op4_binary(*each, *layout) if layout else op4_text(*each)
                    for each in [("KXX", K), ("MXX", M)])
    Path("m.op4").write_bytes(data)
    check_frequencies("m.op4:KXX", "m.op4:MXX")
    Path("m.op4").write_bytes(data[:-200])
    with pytest.raises(ValueError, match="truncated"):
        check_frequencies("m.op4:KXX", "m.op4:MXX")


def test_a_substructure_of_abaqus_gives_each_matrix_by_its_role():
    lines = [f"*USER ELEMENT, NODES={ELEMENTS}, LINEAR", "** ELEMENT NODES",
             "** " + ", ".join(str(node) for node, _ in NAMES[::2]), "2, 6"]
    for role, matrix in [("STIFFNESS", K), ("MASS", M)]:
        lines.append(f"*MATRIX,TYPE={role}")
        for j in range(len(matrix)):
            lines += [", ".join(map(repr, matrix[i:min(i + 4, j + 1), j])) + ","
                      for i in range(0, j + 1, 4)]
    Path("sub.mtx").write_text("\n".join(lines) + "\n")
    check_frequencies("sub.mtx", "sub.mtx")
    check_frequencies("sub.mtx:STIFFNESS", "sub.mtx:MASS")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz_in_every_layout(layout):
    scipy.sparse.save_npz("k.npz", scipy.sparse.csr_matrix(K).asformat(layout))
    np.savez("dense.npz", M=M, other=K)
    check_frequencies("k.npz", "dense.npz:M")


def write_chain(size):
    """Unit masses on a grounded chain of springs, which are 1, 2 and 4 in the three directions."""
    chain = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    chain[-1, -1] = 1
    scipy.io.mmwrite("k.mtx", scipy.sparse.kron(chain, np.diag([1.0, 2, 4])))
    scipy.io.mmwrite("m.mtx", scipy.sparse.eye(3 * size))
    return {"stiffness": "k.mtx", "mass": "m.mtx"}


# The nth spring from the free end carries n masses.
def test_the_mapping_vector_of_ansys_names_the_nodes():
    scipy.io.mmwrite("back.mtx", np.array([[7], [3], [12], [5]]))
    assert slow_amplitude({**write_chain(4), "dofs": "back.mtx"}, "12.2",
                          base_direction=2) == pytest.approx((4 + 3 + 2) / 2)


def test_a_deck_names_the_rows_of_a_coordinate_export():
    Path("job.inp").write_text("*Node\n1, 1.\n2, 2.\n3, 3.\n4, 4.\n"
                               "*Element, type=T3D2\n1, 1, 2\n2, 2, 3\n3, 3, 4\n")
    matrices = {**write_chain(4), "geometry": "job.inp"}
    assert slow_amplitude(matrices, "4.3", base_direction=3) == pytest.approx((4 + 3 + 2 + 1) / 4)
    with pytest.raises(ValueError, match="base_direction"):
        slow_amplitude(matrices, "4.3")


def test_an_internal_node_of_abaqus_is_not_shaken():
    # The base loads node 5 with its own mass 2, and not with the 0.5 that couples it to node -1.
    Path("k.mtx").write_text("-1,1, -1,1, 9.\n5,1, 5,1, 4.\n")
    Path("m.mtx").write_text("-1,1, -1,1, 1.\n5,1, -1,1, 0.5\n5,1, 5,1, 2.\n")
    assert slow_amplitude({"stiffness": "k.mtx", "mass": "m.mtx"}, "5.1",
                          base_direction=1) == pytest.approx(2 / 4)


def test_rows_without_names_that_point_in_several_directions_are_warned_of():
    with pytest.warns(kickbeam.KickbeamWarning, match="all directions at once"):
        slow_amplitude(write_chain(8), 24)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_matrix])
def test_slopes_without_names_are_not_shaken(form):
    expected = np.linalg.solve(K, M @ np.tile([1, 0], ELEMENTS))[-2]
    assert slow_amplitude({"stiffness": form(K), "mass": form(M)},
                          len(K) - 1) == pytest.approx(expected)


def test_rows_that_are_fixed_need_not_be_symmetric():
    stiffness = WHOLE_K.copy()
    stiffness[:2] = np.eye(len(stiffness))[:2]
    check_frequencies(scipy.sparse.csr_matrix(stiffness), WHOLE_M, fixed=[1, 2])


def test_lagrange_multipliers_hold_their_rows_or_are_named():
    def with_constraints(rows):
        return (scipy.sparse.bmat([[WHOLE_K, rows.T], [rows, None]]),
                scipy.sparse.block_diag([WHOLE_M, np.zeros((2, 2))]))

    identity = np.eye(len(WHOLE_K))
    check_frequencies(*with_constraints(identity[:2]))
    with pytest.raises(ValueError, match="Lagrange multiplier"):
        check_frequencies(*with_constraints(identity[:2] - identity[2:4]))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_penalty_holds_its_row_in_any_units(unit):
    scales = np.tile([1, unit], ELEMENTS + 1)
    penalties = np.diag(WHOLE_K) * 1e13 * (np.arange(len(scales)) < 2)
    stiffness, mass = (scipy.sparse.csr_matrix(np.outer(scales, scales) * each)
                       for each in (WHOLE_K + np.diag(penalties), WHOLE_M))
    with pytest.warns(kickbeam.KickbeamWarning, match="2 rows are taken to be held"):
        check_frequencies(stiffness, mass)


def test_the_rule_for_stiff_rows_has_a_switch():
    squares = np.array([1, 4, 9, 16, 1e12])
    check_frequencies(scipy.sparse.diags(squares), np.eye(5), squares**0.5, stiff_rows="free")


@pytest.mark.parametrize("version", ["4", "5"])
def test_other_variables_of_a_mat_file_do_not_stand_in_the_way(version):
    scipy.io.savemat("m.mat", {"z": np.array([[1j]]), "C": scipy.sparse.csc_matrix(K.shape),
                               "K": scipy.sparse.csc_matrix(K), "M": M}, format=version)
    check_frequencies("m.mat:K", "m.mat:M", damping="m.mat:C")


def test_python_takes_any_sparse_kind_and_a_singular_mass():
    check_frequencies(scipy.sparse.dok_matrix(K), scipy.sparse.lil_matrix(M))
    check_frequencies(np.array([[2, -1], [-1, 1]]), np.diag([0, 1]), [0.5**0.5])


def test_single_precision_is_warned_of():
    with pytest.warns(kickbeam.KickbeamWarning, match="7 digits"):
        kickbeam.modes({"matrices": {"stiffness": np.float32(K / 3), "mass": np.float32(M)}})
