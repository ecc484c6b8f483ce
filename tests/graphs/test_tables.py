"""A table gives one graph in every form, and following the advice about it gives the right one."""

import io
import json
import re
import warnings
from collections import Counter
from fractions import Fraction
from inspect import getdoc
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from truth import links

import pagerank_kernels as pk
from pagerank_kernels.graphs.options import Diagnostic
from pagerank_kernels.graphs.tables.classify import COLUMN_RULES, KIND_RULES

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAIRS = [(1, 2), (1, 3), (2, 3), (3, 1), (4, 3)]
TABLE = pd.DataFrame(PAIRS, columns=["source", "target"])


MATRIX = nx.to_pandas_adjacency(nx.DiGraph(PAIRS))


def sample(name):
    return (Path(__file__).with_name("inputs") / name).read_text()


def expect(text, both=False):
    """ "a>b 1>2*3" is a link from a to b, and one of weight 3 from 1 to 2."""
    found = {}
    for u, v, weight in re.findall(r"(\w+)>(\w+)(?:\*(\S+))?", text):
        found[u, v] = float(weight or 1)
        if both:
            found[v, u] = found[u, v]
    return found


def as_written(graph):
    return {(str(u), str(v)): weight for (u, v), weight in links(graph).items()}


DIAMOND, LETTERS = expect("1>2 1>3 2>3 3>1 4>3"), expect("a>b a>c b>c c>a d>c")


class OffersArrow:
    """All that the package may assume of a polars DataFrame."""

    def __init__(self, frame):
        self.__arrow_c_stream__ = pa.table(frame).__arrow_c_stream__


@pytest.fixture(params=["text", "DataFrame", "Parquet", "Arrow", "workbook"])
def load(request, read):
    """Read CSV text after it has gone through pandas into one of the forms."""

    def load(text, has_header=True, **options):
        if request.param == "text":
            return read(text, **options)
        frame = pd.read_csv(io.StringIO(text), header=0 if has_header else None)
        if request.param == "DataFrame":
            return pk.as_graph(frame, **options)
        if request.param == "Arrow":
            return pk.as_graph(OffersArrow(frame), **options)
        stream = io.BytesIO()
        if request.param == "Parquet":
            frame.to_parquet(stream)
        else:
            frame.to_excel(stream, index=False, header=has_header)
        return read(stream.getvalue(), **options)

    return load


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (sample("gephi.csv"), expect("a>b b>c", both=True)),
        (sample("gephi-ids.csv"), expect("1>2 2>3", both=True)),
        (sample("keyed.csv"), LETTERS),
        (sample("keyed.csv").replace("row", "number"), LETTERS),
        (sample("triples.csv"), LETTERS),
        (sample("triples.csv").replace("head,relation,tail", "subject,predicate,object"), LETTERS),
        ("tail,head\na,b\n", expect("a>b")),
        ("from,to,subject\na,b,hello\n", expect("a>b")),
        ("source,target\n1,2\n2,3\n3,1\n3,exit\n", expect("1>2 2>3 3>1 3>exit")),
        ("source,target,count,weight,year\na,b,7,2,1999\n", expect("a>b*2")),
        (sample("square-labelled.csv"), expect("a>b a>c b>c c>a")),
        ("state,1.0,2.0\n1,0,3\n2,1,0\n3,0,2\n", expect("1>2*3 2>1 3>2*2")),
    ],
)
def test_a_table_gives_one_graph_in_every_form(load, text, expected):
    assert as_written(load(text)) == expected


def test_the_index_that_pandas_wrote_is_no_node(load):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*for a header")
        graph = load(sample("indexed.csv"))
    assert as_written(graph) == expect("10>20 10>30 20>30 30>10 40>30")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2,0\n0,1\n0,2\n1,2\n3,2\n", expect("0>1 0>2 1>2 2>0 3>2")),
        ("a,b,2\nb,c,0.5\n", expect("a>b*2 b>c*.5")),
        ("target,source\n2,1\n3,2\n", expect("1>2 2>3")),
    ],
)
def test_so_does_a_table_that_was_read_without_a_header(load, text, expected):
    assert as_written(load(text, has_header=False)) == expected


CRAWL = "Type,From,To,Status\n" + "Hyperlink,a,b,OK\n" * 250 + "Image,a,c,OK\nHyperlink,b,d,Gone\n"


@pytest.mark.parametrize(
    ("text", "has_header", "options", "cause", "expected"),
    [
        (CRAWL, True, {}, "every 'Type'", expect("a>b*250 b>d")),
        (CRAWL, True, {"where": {"Status": "OK"}}, "every 'Type'", expect("a>b*250 b>d")),
        ("head,tail\na,b\n", True, {}, "knowledge graph", expect("a>b")),
        ("from,to,km\na,b,5\nb,c,2\n", True, {}, "may or may not", expect("a>b*5 b>c*2")),
        ("from,to,count,value\na,b,5,6\n", True, {}, "may be the weight", expect("a>b*5")),
        ("start,source,target\n9,a,b\n8,b,a\n", True, {}, "may be the source", expect("a>b b>a")),
        (
            "id,boss,pay\n1,3,50\n2,3,70\n3,1,60\n",
            True,
            {"header": True},
            "other col",
            expect("1>3*50 2>3*70 3>1*60"),
        ),
        ("from,to,mutual\na,b,yes\n", True, {}, "both ways", expect("a>b", both=True)),
        ("a,likes,b\nb,likes,c\n", False, {}, "not a number", expect("a>b b>c")),
        ("u,v,km\na,b,2\nb,c,3\n", False, {}, "not a number", None),
        ("7,a,b,2\n8,b,c,3\n9,c,a,5\n", False, {}, "4 fields", expect("a>b*2 b>c*3 c>a*5")),
        (sample("tagged.txt").replace(" ", ","), False, {}, "kind of line", expect("0>1 1>2 2>0")),
    ],
)
def test_following_the_first_advice_gives_the_right_graph(
    load, text, has_header, options, cause, expected
):
    with pytest.raises(Diagnostic, match=cause) as caught:  # warnings are errors here
        load(text, has_header, **options)
    advised = options | caught.value.remedies[0]
    if expected is None:  # a header in unknown words leaves a second question
        with pytest.raises(ValueError, match="weight='km'"):
            load(text, has_header, **advised)
    else:
        assert as_written(load(text, has_header, **advised)) == expected


def diamond_with(**columns):
    return pd.DataFrame(columns | {"source": TABLE.source, "target": TABLE.target})


OBJECTS = {
    "dict of columns": TABLE.to_dict("list"),
    "dict after JSON": json.loads(json.dumps(nx.to_dict_of_lists(nx.DiGraph(PAIRS)))),
    "view of links": nx.DiGraph(PAIRS).edges,
    "dict by link": dict.fromkeys(PAIRS, 1),
    "integers and text": TABLE.astype({"target": str}),
    "integers and floats": TABLE.astype({"target": float}),
    "grouped": TABLE.groupby(["source", "target"]).size().to_frame("count"),
    "filtered": pd.DataFrame([(0, 0), *PAIRS]).iloc[1:],
    "columns swapped": pd.DataFrame([(v, u) for u, v in PAIRS])[[1, 0]],
    "lists that do not matter": diamond_with(tags=[["x"]] * 5),
    "dates that do not matter": diamond_with(seen=pd.date_range("2020", periods=5)),
    "string views": pa.table(TABLE).append_column("note", pa.array(list("abcde"), "string_view")),
    "durations that do not matter": diamond_with(took=pd.to_timedelta([3, 1, 4, 1, 5])),
    "bytes that do not matter": pa.table(diamond_with(blob=[b"\xff"] * 5)),
    "names that polars gives": pa.table(TABLE.assign(w=1.0)).rename_columns(
        ["column_1", "column_2", "column_3"]
    ),
    "matrix with labels above only": MATRIX.reset_index(drop=True),
    "links with a named index": pd.DataFrame(PAIRS).rename_axis("link"),
    "matrix of truth values": MATRIX > 0,
    "matrix of fractions": MATRIX.map(Fraction),
    "pivot with gaps": TABLE.assign(w=1).pivot(index="source", columns="target", values="w"),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_an_id_is_one_node_whatever_holds_it(name):
    assert links(pk.as_graph(OBJECTS[name])) == dict.fromkeys(PAIRS, 1)


def test_the_commonest_line_of_all():
    frame = pd.read_csv(io.StringIO(sample("plain.txt")), sep=" ", header=None)
    assert pk.pagerank(frame).x == pytest.approx([0.3725, 0.1958, 0.3941, 0.0375], abs=1e-4)
    with pytest.warns(UserWarning, match="header=None"):
        pk.as_graph(pd.read_csv(io.StringIO(sample("plain.txt")), sep=" "))


def test_a_matrix_that_lacks_a_column_is_not_guessed_at():
    frame = pd.DataFrame(np.eye(5, k=-1)[:, :4])
    with pytest.raises(ValueError, match=r"4 fields.*format='matrix'"):
        pk.as_graph(frame)
    assert as_written(pk.as_graph(frame, format="matrix")) == expect("1>0 2>1 3>2 4>3")


def test_large_ids_as_integers_and_as_floats(read):
    frame = (TABLE + 10**10).astype({"target": float})
    assert links(read(frame.to_parquet())) == {(u + 10**10, v + 10**10): 1 for u, v in PAIRS}


def test_a_crosstab_of_a_sequence_and_its_shift():
    states = pd.Series([1, 2, 3, 1, 3, 1, 2, 3])
    scores = pk.pagerank(pd.crosstab(states, states.shift(-1))).to_dict()
    assert scores == pytest.approx({1: 0.3678, 2: 0.2584, 3: 0.3738}, abs=1e-4)


@pytest.mark.parametrize("ids", [[1, "a", (2, 3)], ["1", "2", "3"], [0.5, 1.5, 10**30]])
def test_python_values_stay_as_they_are_unless_they_collide(ids):
    frame = pd.DataFrame({"from": ids[:2], "to": ids[1:]})
    assert links(pk.as_graph(frame)) == {(ids[0], ids[1]): 1, (ids[1], ids[2]): 1}


def test_declared_nodes_that_differ_only_in_type_stay_apart_with_a_warning():
    with pytest.warns(UserWarning, match="only in the type"):
        assert pk.as_graph(nx.DiGraph([(1, "1")])).nodes == [1, "1"]


def test_a_column_of_lists_is_named_and_the_advice_works():
    frame = pd.DataFrame({"source": [1, 2, 3, 4], "targets": [[2, 3], [3], [1], [3]]})
    for table in frame, pa.table(frame):
        with pytest.raises(ValueError, match=r"'targets' holds lists.*explode"):
            pk.as_graph(table)
    assert as_written(pk.as_graph(frame.explode("targets"))) == DIAMOND


def test_rows_of_targets_can_be_read_as_an_adjacency_list():
    rows = [1, 2, 3, 4], [2, 3], [3, 1], [4, 3], [5]
    frame = pd.DataFrame([row + [None] * (4 - len(row)) for row in rows])
    with pytest.raises(ValueError, match="pass format='adjacency-list'"):
        pk.as_graph(frame)
    graph = pk.as_graph(frame, format="adjacency-list")
    assert (links(graph), graph.n) == (dict.fromkeys([*PAIRS, (1, 4)], 1), 5)


MIXED_GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<graph defaultedgetype="undirected"><nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>
<edge source="a" target="b" type="directed"/><edge source="b" target="c"/></edges></graph></gexf>"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (sample("two-mode.net"), expect("p>x p>y q>y", both=True)),
        (sample("exponent.gml"), expect("a>b*1e-5 a>c*.5 b>a c>a")),
        (sample("text-weights.graphml"), expect("a>b*9 a>c b>a c>a")),
        (sample("mixed.graphml"), expect("a>b b>c c>b")),
        (MIXED_GEXF, expect("a>b b>c c>b")),
    ],
)
def test_nothing_in_a_graph_format_is_dropped(read, text, expected):
    assert as_written(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "cause", "expected"),
    [
        (sample("relations.net"), "'likes', 'avoids'", expect("a>b b>c c>a")),
        (sample("said-undirected.txt"), "calls the graph undirected", expect("a>b b>c", both=True)),
        ("% an undirected graph\na: b\nb: c\n", "undirected", expect("a>b b>c", both=True)),
        (sample("tagged.txt"), "kind of line", expect("0>1 1>2 2>0")),
    ],
)
def test_following_the_advice_about_a_file(read, text, cause, expected):
    with pytest.raises(Diagnostic, match=cause) as caught:
        read(text)
    assert as_written(read(text, **caught.value.remedies[0])) == expected


def test_an_attribute_that_may_be_a_weight_is_named():
    graph = nx.DiGraph([("a", "b", {"Weight": "3"})])
    with pytest.warns(UserWarning, match="weight='Weight'"):
        assert as_written(pk.as_graph(graph)) == expect("a>b")
    assert as_written(pk.as_graph(graph, weight="Weight")) == expect("a>b*3")


def test_a_formula_without_a_saved_value_is_refused(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in ("source", "target", "weight"), ("a", "b", "=3*3"):
        book.active.append(row)
    book.save(stream)
    with pytest.raises(ValueError, match="the formula in C2 has no saved value"):
        read(stream.getvalue())
    assert as_written(read(stream.getvalue(), weight=None)) == expect("a>b")


def test_the_book_prints_every_rule_in_order():
    page = (Path(__file__).parents[2] / "chapters/reference/formats.md").read_text("utf-8")
    for rules in KIND_RULES, COLUMN_RULES:
        printed = " ".join(f"{k}. {getdoc(rule)}" for k, rule in enumerate(rules, 1))
        assert " ".join(printed.split()) in " ".join(page.split())


IDS = st.sampled_from([range(6), range(10**12, 10**12 + 6), "abcdef", ["x y", "é", "a,b", 1, 2, 3]])
NAMES = st.sampled_from([None, ("source", "target"), ("To", "From"), ("u", "v")])


@st.composite
def tables(draw):
    """A DataFrame, whether its columns have names, and the links that it stands for."""
    ends = st.sampled_from(draw(IDS))
    pairs = draw(st.lists(st.tuples(ends, ends), min_size=4, max_size=9))
    names = draw(NAMES)
    frame, weights = pd.DataFrame(pairs, columns=names), [1] * len(pairs)
    if draw(st.booleans()):
        weights = [draw(st.sampled_from([0.5, 2, 7.25])) for _ in pairs]
        frame["weight" if names else 2] = weights
    if names and names[0] != "u":
        extras = {"id": range(5, 5 + len(pairs)), "note": "some words", "Type": "Directed"}
        frame = frame.assign(**{k: v for k, v in extras.items() if draw(st.booleans())})
        frame = frame[draw(st.permutations(list(frame.columns)))]
    expected = Counter()
    for (u, v), weight in zip(pairs, weights, strict=True):
        expected[(str(v), str(u)) if names == ("To", "From") else (str(u), str(v))] += weight
    return frame, bool(names), expected


@settings(max_examples=120, derandomize=True, deadline=None, suppress_health_check=[*HealthCheck])
@given(tables())
def test_a_generated_table_gives_one_graph_as_csv_as_parquet_and_as_a_dataframe(read, table):
    frame, has_header, expected = table
    text = frame.to_csv(index=False, header=has_header)
    from_csv = pd.read_csv(io.StringIO(text), header=0 if has_header else None)
    parquet = from_csv.to_parquet()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of second readings
        try:
            # In a text, a header of unknown words cannot be told from a link.
            graphs = [read(text, header=has_header), read(parquet)]
        except ValueError as error:
            assume("nearly all others" not in str(error))
            raise
        graphs += map(pk.as_graph, [frame, from_csv, pd.read_parquet(io.BytesIO(parquet))])
    assert [as_written(graph) for graph in graphs] == [expected] * 5
    assert {graph.n for graph in graphs} == {np.unique([*expected]).size}
