"""Workbooks, Weka's files, and what users of Netica, Hugin and pgmpy bring."""

import io
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

import bnviz
from bnviz.errors import EvidenceError, NetworkError
from bnviz.formats.evidence import workbook
from bnviz.formats.evidence.files import read_cases
from bnviz.formats.networks.reading import read_network
from bnviz.studies.cases import files as study_files
from tests import support

NETWORK = support.build(
    Load=(["<1000", "1000+"], [], [0.5, 0.5]),
    Bent=(["True", "False"], [], [0.5, 0.5]),
    Floor=(["1", "2"], [], [0.5, 0.5]),
)


def book(**sheets):
    made, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(file)
    return file.getvalue()


def test_a_workbook_is_read_from_the_sheet_that_names_the_nodes():
    table = [["Beams"], [], [None, "Load", "Bent", "Floor"], [None, 1.125, True, 2], [None, 1125, "#N/A", 1.0]]
    data = book(Notes=[["On Load", "by Ann"]], Data=table)
    meant = [{"Load": "<1000", "Bent": "True", "Floor": "2"}, {"Load": "1000+", "Floor": "1"}]
    assert read_cases(data, NETWORK)[:2] == (meant, ("The sheet 'Data' was read, and not 'Notes'.",))
    assert [case.query.evidence for case in study_files.read_cases(data, NETWORK, 1).cases] == meant


def test_a_workbook_of_evidence_and_the_row_of_a_fault():
    assert bnviz.load_evidence(io.BytesIO(book(a=[["node", "state"], ["Load", 7]])), NETWORK) == {"Load": "<1000"}
    with pytest.raises(EvidenceError, match="Line 4: Unknown state '3'"):
        read_cases(book(a=[[], ["Floor", "Load"], [1, 5], [3, 5]]), NETWORK)


def test_workbooks_that_cannot_be_read(monkeypatch):
    data, archive = book(a=[["Load"], [1]]), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("cases.csv", "Load\n1")
    for bad, message in ((data[:900], "damaged or cut off"), (archive.getvalue(), "Unpack it"), (book(), "is empty")):
        with pytest.raises(EvidenceError, match=message):
            read_cases(bad, NETWORK)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2000)
    with pytest.raises(EvidenceError, match="unpacks to more than"):
        read_cases(data, NETWORK)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the reader's memory limit")
def test_a_cell_in_the_far_corner_is_refused():
    made, file = openpyxl.Workbook(), io.BytesIO()
    made.active["A1"], made.active["ZZ100000"] = "Load", 1
    made.save(file)
    with pytest.raises(EvidenceError, match="too large to read"):
        read_cases(file.getvalue(), NETWORK)


ARFF = """% Beams
@RELATION 'all beams'
@ATTRIBUTE 'the note' STRING
@attribute Load numeric % in kN
@attribute "Bent" { False, True }
@data
'it\\'s, 5%', 1.125, True % a remark

?\t2000\t?
{1 1500}
"""


def test_arff():
    meant = [{"Load": "<1000", "Bent": "True"}, {"Load": "1000+"}, {"Load": "1000+", "Bent": "False"}]
    assert read_cases(ARFF.encode(), NETWORK)[:2] == (meant, ("Columns that name no node were ignored: 'the note'.",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARFF + "a,1,Maybe", "Line 11: Unknown state 'Maybe'"),
        (ARFF + "a,1", "Line 11: the row has 2 values"),
        (ARFF + "{7 1}", "Line 11: a sparse row"),
        (ARFF[:90], "no line @data"),
        ("@relation r\n@attribute x real\n@data\n1", "No attribute"),
    ],
)
def test_faulty_arff(text, message):
    with pytest.raises(EvidenceError, match=message):
        read_cases(text.encode(), NETWORK)


def test_a_netica_file_without_tables_opens_unless_it_is_cut_off():
    text = "bnet b {\nnode A { states = (x, y); };\nnode B { states = (x, y, z); parents = (A); };\n};"
    network = read_network(text.encode())
    np.testing.assert_allclose(network.table("B"), np.full((2, 3), 1 / 3))
    assert "No table is given for 'A', 'B'" in network.notices[0]
    for end in range(8, len(text) - 1):
        with pytest.raises(NetworkError):
            read_network(text[:end].encode())


@pytest.mark.parametrize("between", [" ", ", "])
def test_commas_inside_parenthesised_names(between):
    parents = ("Near(a,b)", "Near(f(b,c), d)")
    text = "".join(f'node {name} {{ states = ("on" "off"); }}\n' for name in (*parents, "Z(a,c)"))
    text += "".join(f"potential ({name}) {{ data = (0.5 0.5); }}\n" for name in parents)
    text += f"potential (Z(a,c) | {between.join(parents)}) {{ data = (1 0 1 0 1 0 0 1); }}"
    assert read_network(text.encode()).parents["Z(a,c)"] == parents


def test_pgmpys_virtual_evidence():
    from pgmpy.factors.discrete import TabularCPD

    asia = bnviz.load("asia")
    xray = TabularCPD("xray", 2, [[0.2], [0.8]], state_names={"xray": ["no", "yes"]})
    dysp = TabularCPD("dysp", 2, [[0.3], [0.7]])
    meant = bnviz.infer(asia, {"xray": [0.8, 0.2], "dysp": [0.3, 0.7]}, "exact").marginals
    for evidence in ([xray, dysp], {"xray": xray, "dysp": dysp}):
        assert bnviz.infer(asia, evidence, "exact").marginals == meant
    assert bnviz.infer(asia, xray, "exact").marginals == bnviz.infer(asia, {"xray": [0.8, 0.2]}, "exact").marginals
    for evidence, message in (({"dysp": xray}, "over that node alone"), ([xray, xray], "two tables")):
        with pytest.raises(EvidenceError, match=message):
            bnviz.infer(asia, evidence, "exact")


def test_a_dynamic_network_is_refused_with_a_way_out_that_works():
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DynamicBayesianNetwork

    model = DynamicBayesianNetwork([(("A", 0), ("A", 1)), (("A", 0), ("B", 0))])
    model.add_cpds(
        TabularCPD(("A", 0), 2, [[0.5], [0.5]]),
        TabularCPD(("A", 1), 2, [[0.9, 0.3], [0.1, 0.7]], [("A", 0)], [2]),
        TabularCPD(("B", 0), 2, [[0.8, 0.1], [0.2, 0.9]], [("A", 0)], [2]),
    )
    model.initialize_initial_state()
    with pytest.raises(NetworkError, match=r"dynamic Bayesian network.*get_constant_bn\(\)"):
        bnviz.infer(model, algorithm="exact")
    assert bnviz.infer(model.get_constant_bn(), algorithm="exact").marginals["A_1"]["0"] == pytest.approx(0.6)
