"""The loose tube of tube.cc in code_aster, for its program run_aster.

It has as many modes as kickbeam's model has shapes, and takes central differences. The file that
KICKBEAM_ANSWER names gets a line for each run: its duration, its processor seconds and the last
deflection.
"""

import os
import time

import numpy as np
from code_aster import CA
from code_aster import Commands as aster

LENGTH, BENDING_STIFFNESS, MASS_PER_LENGTH = 3.5, 520.0, 0.95
ELEMENTS, MODES = 50, 29
SUPPORTS = (0.7, 1.4, 2.1, 2.8)
# Half of the longest step that is stable.
STEP = 1e-5


def node_at(x):
    return f"AT{round(x / LENGTH * ELEMENTS)}"


def line_mesh():
    """Each node is a group of its own."""
    nodes = range(ELEMENTS + 1)
    with open("fort.20", "w") as file:
        def section(*lines):
            print(*lines, "FINSF", sep="\n", file=file)

        section("COOR_3D", *(f"N{i} {LENGTH * i / ELEMENTS} 0.0 0.0" for i in nodes))
        section("SEG2", *(f"E{i} N{i - 1} N{i}" for i in nodes[1:]))
        section("GROUP_MA", "TUBE", *(f"E{i}" for i in nodes[1:]))
        for i in nodes:
            section("GROUP_NO", f"AT{i}", f"N{i}")
        print("FIN", file=file)
    return aster.LIRE_MAILLAGE(FORMAT="ASTER", UNITE=20)


def modal_equations():
    """The generalised stiffness, mass and load."""
    mesh = line_mesh()
    model = aster.AFFE_MODELE(
        MAILLAGE=mesh, AFFE=dict(TOUT="OUI", PHENOMENE="MECANIQUE", MODELISATION="POU_D_E"))
    # A unit area, and so slender that rotary inertia is nothing.
    moment = 1e-10
    material = aster.DEFI_MATERIAU(
        ELAS=dict(E=BENDING_STIFFNESS / moment, NU=0.3, RHO=MASS_PER_LENGTH))
    section = aster.AFFE_CARA_ELEM(MODELE=model, POUTRE=dict(
        GROUP_MA="TUBE", SECTION="GENERALE", CARA=("A", "IY", "IZ", "JX"),
        VALE=(1.0, moment, moment, moment)))
    supports = aster.AFFE_CHAR_MECA(MODELE=model, DDL_IMPO=[
        dict(TOUT="OUI", DX=0.0, DZ=0.0, DRX=0.0, DRY=0.0),
        dict(GROUP_NO=(node_at(0), node_at(LENGTH)), DY=0.0, DRZ=0.0)])
    force = aster.AFFE_CHAR_MECA(MODELE=model, FORCE_NODALE=dict(GROUP_NO=node_at(1.05), FY=5.0))
    field = aster.AFFE_MATERIAU(MAILLAGE=mesh, AFFE=dict(TOUT="OUI", MATER=material))

    parts = [aster.CALC_MATR_ELEM(OPTION=option, MODELE=model, CHAM_MATER=field,
                                  CARA_ELEM=section, CHARGE=supports)
             for option in ("RIGI_MECA", "MASS_MECA")]
    rows = aster.NUME_DDL(MATR_RIGI=parts[0])
    stiffness, mass = (aster.ASSE_MATRICE(MATR_ELEM=part, NUME_DDL=rows) for part in parts)
    load = aster.ASSE_VECTEUR(NUME_DDL=rows, VECT_ELEM=aster.CALC_VECT_ELEM(
        OPTION="CHAR_MECA", CHARGE=force, CHAM_MATER=field, CARA_ELEM=section))
    modes = aster.CALC_MODES(MATR_RIGI=stiffness, MATR_MASS=mass, OPTION="PLUS_PETITE",
                             CALC_FREQ=dict(NMAX_FREQ=MODES))
    basis = dict(BASE=modes, NUME_DDL_GENE=aster.NUME_DDL_GENE(BASE=modes, STOCKAGE="DIAG"))
    return (aster.PROJ_MATR_BASE(MATR_ASSE=stiffness, **basis),
            aster.PROJ_MATR_BASE(MATR_ASSE=mass, **basis),
            aster.PROJ_VECT_BASE(VECT_ASSE=load, TYPE_VECT="FORC", **basis))


def follow(equations, duration):
    """The processor seconds of the time stepping alone, and the last deflection of the middle."""
    stiffness, mass, load = equations
    times = np.arange(0.0, duration + 10 * STEP, 2 * STEP)
    sine = aster.DEFI_FONCTION(NOM_PARA="INST", ABSCISSE=times,
                               ORDONNEE=np.sin(2 * np.pi * 35 * times))
    slot = aster.DEFI_OBSTACLE(TYPE="PLAN_Y")
    stops = [dict(RELATION="DIS_CHOC", GROUP_NO_1=node_at(x), OBSTACLE=slot, JEU=2e-4,
                  ORIG_OBST=(x, 0.0, 0.0), NORM_OBST=(1.0, 0.0, 0.0), RIGI_NOR=2e6, AMOR_NOR=50.0)
             for x in SUPPORTS]
    began = time.process_time()
    motion = aster.DYNA_VIBRA(
        TYPE_CALCUL="TRAN", BASE_CALCUL="GENE", MATR_RIGI=stiffness, MATR_MASS=mass,
        AMOR_MODAL=dict(AMOR_REDUIT=0.01), EXCIT=dict(VECT_ASSE_GENE=load, FONC_MULT=sine),
        COMPORTEMENT=stops, SCHEMA_TEMPS=dict(SCHEMA="DIFF_CENTRE"),
        INCREMENT=dict(INST_INIT=0.0, INST_FIN=duration, PAS=STEP), ARCHIVAGE=dict(PAS_ARCH=1000))
    seconds = time.process_time() - began
    history = aster.RECU_FONCTION(RESU_GENE=motion, GROUP_NO=node_at(LENGTH / 2), NOM_CHAM="DEPL",
                                  NOM_CMP="DY")
    return seconds, history.Valeurs()[1][-1]


CA.init()
tube = modal_equations()
with open(os.environ["KICKBEAM_ANSWER"], "w") as answer:
    for length in (0.06, 60.0):
        print(length, *follow(tube, length), file=answer)
CA.close()
