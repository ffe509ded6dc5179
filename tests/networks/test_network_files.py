"""Networks in files: what is read alone, what stops, and that the advice of a stop works."""

import bz2
import gzip
import re
import tarfile
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import rbr_agents as rbr
from rbr_agents.networks.reading import read_network

pytestmark = pytest.mark.usefixtures("here")

EVERYONE = [rbr.AgentType("all", "depth:1")]
PAJEK = '*Vertices 4\n1 "Ann Lee" 0.1 0.2\n2 bo\n3 "cy"\n4 "dee"\n'
# A matrix of a-b and b-c beside the loner d, written as a row a pair.
PAIRS = "a,b,1\na,c,0\na,d,0\nb,c,2\nb,d,0\nc,d,0\n"
ALL_PAIRS = "a-b a-c a-d b-c b-d c-d"


def edges_of(network):
    """Such as `ann-bo bo-cy`, or with `>` for directed edges."""
    pairs = [[network.names[end] for end in edge] for edge in network.edges.tolist()]
    if network.directed:
        return " ".join(sorted(map(">".join, pairs)))
    return " ".join(sorted("-".join(sorted(pair)) for pair in pairs))


@pytest.fixture
def read(caplog):
    """The edges of a source, which is first given this text, and all that was said of it."""

    def reader(source, text=None):
        if text is not None:
            Path(source.partition("(")[0]).write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            network = read_network(source)
        return edges_of(network), caplog.text + " ".join(str(w.message) for w in caught)

    return reader


@pytest.mark.parametrize(
    ("name", "text", "edges", "said"),
    [
        ("n.edges", "from to\nann bo\nbo cy\n", "ann-bo bo-cy", "3 people and 2 edges"),
        ("n.edges", "node1,node2\n1,2\n2,3\n", "1-2 2-3", ""),
        ("n.edges", "node1 node2\nnode2 node3\n", "node1-node2 node2-node3", ""),
        ("n.edges", "source a\nsource target\n", "a-source source-target", ""),
        ("n.edges", "a b\nc d\n", "a-b c-d", "if it is a heading"),
        ("n.csv", "source,target\nsource,a\n", "a-source", ""),
        ("n.edges", "ann bo\ncy dee\n", "ann-bo cy-dee", "if it is a heading"),
        ("n.edges", '"ann" "bo"\nbo \'cy\'\n', "ann-bo bo-cy", ""),
        ("n.edges", "\"Jon Snow\" O'Neil\nO'Neil cy", "Jon Snow-O'Neil O'Neil-cy", ""),
        ("n.edges", "Jon Snow\tAgent 7\nAgent 7\tcy\n", "Agent 7-Jon Snow Agent 7-cy", ""),
        ("n.edges", "ann bo # friends\nbo cy %old\n", "ann-bo bo-cy", ""),
        ("n.edges", "ann,bo # dear friends\nbo,cy\n", "ann-bo bo-cy", ""),
        ("n.edges", "a b {'weight': 2, 'x': 1}\nb c {}\n", "a-b b-c", "in 1 of 2 lines"),
        ("n.edges", "#a #b {}\nann #a {}\n", "#a-#b #a-ann", "comments=true"),
        ("n.edges", "#a bo\nann bo\n", "ann-bo", "comments=false"),
        ("n.edges(comments=false)", "#a bo\nann bo\n", "#a-bo ann-bo", ""),
        ("n.txt", "3\t2\n10\t11\n11\t12\n", "10-11 11-12", "counts nodes or edges"),
        ("n.txt", "3 3 2\n1 2\n2 3\n", "1-2 2-3", "counts nodes or edges"),
        ("n.txt", "3\n2\n1 2\n2 3\n", "1-2 2-3", "counts nodes or edges"),
        ("n.txt", "# Undirected graph\n1\t2\n2\t2\n2\t3\n", "1-2 2-3", "loops"),
        ("n.txt", "# Directed graph\n# Nodes: 3 Edges: 9\n1\t2\n3\t2\n", "1>2 3>2", "cut off"),
        ("n.txt", "# Directed graph\n1\t2\n2\t1\n", "1-2", ""),
        ("n.txt(directed=true)", "1 2\n3 2\n", "1>2 3>2", "2 directed edges"),
        ("n.txt", "1 2\n3 2\n", "1-2 2-3", "both ways"),
        ("out.club", "% asym positive\n% 2 3 3\n1 2 5 100\n2\t3 1 200\n", "1>2 2>3", "weight"),
        ("out.club", "% bip unweighted\n1 1\n2 1\n", "left 1-right 1 left 2-right 1", "own people"),
        ("n.csv", "1,2\n2,3\n", "1-2 2-3", ""),
        ("n.csv", "Friends\n\nid;Target;Source\n1;a b;c\n2;c;d\n", "a b-c c-d", '"id"'),
        ("n.csv", "source,target\na,b\nsource,target\nb,c\n", "a-b b-c", ""),
        ("n.csv", "Source,Target,Type\na,b,Directed\nb,c,Undirected\n", "a>b b>c c>b", ""),
        ("n.csv", ",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "a-b b-c", ""),
        ("n.csv(source=u,target=m,two_sided=true)", "u,m\n1,1\n", "left 1-right 1", ""),
        ("n.csv", "from,to,weight\na,b,0\nb,c,1\n", "a-b b-c", "weight='weight'"),
        ("n.csv(weight=tie)", "from,to,tie\n" + PAIRS, "a-b b-c", "4 people and 2 edges"),
        ("n.csv(layout=matrix)", ",1,1\n1,,0\n1,0,\n", "0-1 0-2", ""),
        ("n.csv(layout=matrix)", ",V1,V2\na,0,1\nb,1,0\n", "a-b", "paired in their order"),
        (
            "n.graphml",
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns/graphml"><graph>'
            '<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
            "a-b",
            "2 people",
        ),
        ("n.adjlist", "a b c\nb\nc\n", "a-b a-c", ""),
        ("n.net", PAJEK + "*Edges\n1 2\n2 3 5\n", "Ann Lee-bo bo-cy", "4 people"),
        ("n.net", PAJEK + "*Arcs\n3 4\n*Edges\n2 3\n", "bo>cy cy>bo cy>dee", ""),
        ("n.net(names=id)", PAJEK + "*Arcslist\n1 2 3\n", "1>2 1>3", ""),
        ("n.net", '*Vertices 3\n1 "a"\n2 "a"\n3 "b"\n*Edges\n1 3\n2 3', "1-3 2-3", "share a label"),
        (
            "n.paj",
            "*Partition p\n*Vertices 2\n1\n7\n*Network n\n*Vertices 2\n*Arcs\n2 1",
            "2>1",
            "*Partition",
        ),
        ("n.edges", "%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 1\n2 1", "1-2", ""),
        ("n.txt", "1 2\n2 3\n3 4\n4 inf\n", "1-2 2-3 3-4 4-inf", "all the others are numbers"),
        ("n.csv", "from,to\nann,bo\nbo.,cy\n", "ann-bo bo.-cy", '"bo" and "bo."'),
        ("n.net", "% c\n*Vertices 3 1\n*Matrix\n1 1\n", "1-2 1-3", ""),
        (
            "n.gml",
            'graph\n[\nnode [ id 1 label "é" ] node [ id 2 label "b" ]\n'
            "edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
            "b-é",
            "left out: 1 of 2",
        ),
        (
            "n.mtx",
            "%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1",
            "1-2",
            "3 people",
        ),
        (
            "n.mtx",
            "%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n",
            "left 1-right 1 left 1-right 2",
            "different people",
        ),
    ],
)
def test_a_file_with_one_ordinary_reading_is_read(read, name, text, edges, said):
    found, notes = read(name, text)
    assert found == edges
    assert said in notes


@pytest.mark.parametrize(
    ("name", "text", "readings"),
    [
        ("n.txt", "3 2\n1 2\n1 3\n", ["1-2 1-3 2-3", "1-2 1-3"]),
        ("n.csv", "person,friend\nann,bo\n", ["ann-bo friend-person", "ann-bo"]),
        ("n.edges", "node1 node2\nann bo\n", ["ann-bo node1-node2", "ann-bo"]),
        ("n.csv", "year,user,film\n1999,1,2\n2000,2,3\n", ["1-2 2-3"]),
        ("n.txt", "1 2\n2 1\n2 4\n4 5\n", ["1>2 2>1 2>4 4>5", "1-2 2-4 4-5"]),
        ("n.txt", "1 2 3\n2 3\n3 4 1\n4 1\n", ["1-2 1-4 2-3 3-4", "1>2 1>3 2>3 3>1 3>4 4>1"]),
        ("n.txt", "0 1 1\n1 0 0\n1 0 0\n", ["0-1", "0-1 0-2"]),
        ("n.txt", "20 1 2\n40 2 3\n60 3 4\n60 4 1\n", ["1-2 1-4 2-3 3-4", "1-20 2-40 3-60 4-60"]),
        ("n.csv", "Var1,Var2,Freq\n" + PAIRS, ["a-b b-c", ALL_PAIRS]),
        ("n.txt", PAIRS.replace(",", " "), ["a-b b-c", ALL_PAIRS]),
        ("n.csv", ",V1,V2,V3\na,0,1,1\nb,1,0,0\nc,1,0,0\n", ["0-1", "a-b a-c"]),
        ("n.csv", "V1,V2,V3\n0,1,1\n1,0,0\n1,0,0\n", ["0-1", "V1-V2 V1-V3"]),
        ("n.edges", "a b friend\nb c foe\n", ["a-b b-c"]),
    ],
)
def test_a_stop_names_settings_that_give_each_reading(read, name, text, readings):
    with pytest.raises(rbr.RBRError) as stop:
        read(name, text)
    found = []
    for remedy in re.findall(r'"(n\.\w+\(.*?\))"', str(stop.value)):
        try:
            found.append(read(remedy)[0])
        except rbr.RBRError as again:  # The file leaves one more thing open.
            found.append(read(re.findall(r'"(n\.\w+\(.*?\))"', str(again))[0])[0])
    assert found == readings


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("n.edges", "Jon Snow Arya\n", "line 1: an edge is two names"),
        ("n.edges", "1 2\n3\n", "line 2: an edge is two names"),
        ("n.edges", "1,2\n,3\n", "line 2: an edge is two names"),
        ("n.csv", "source,target\na,\n", "line 2: the target is missing"),
        ("n.csv", "source,target\nLee, Ann,bo\n", "more cells than the header"),
        ("n.csv", "V1,V2,V3,V4\n2,3,1,0\n2,4,0,7\n", "do not tell which columns"),
        ("n.csv(layout=matrix,two_sided=true)", "id,p\n1,0\n2,1\n3,1\n", "may number the rows"),
        ("n.txt(weight=true)", "1 2 0\n", "no column True"),
        ("n.txt", "p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("n.graph", "4 3\n2 3 4\n1\n1\n1\n", "METIS"),
        ("n.json", '{"nodes": []}', "node_link_graph"),
        ("n.txt", "# nothing\n", "only comments"),
        ("n.txt(headng=true)", "1 2\n", 'did you mean "heading"'),
        ("n.txt(names=label)", "1 2\n", "not for a list of edges"),
        ("n.txt(source=1,target=3)", "1 2\n", "no column 3"),
        ("n.graphml", "<graphml/>", "0 graphs"),
        ("n.graphml", "<graphml><graph>", "cannot be read as GraphML"),
        ("n.graphml", '<graphml><graph><edge source="a" target="b"/></graph></graphml>', "0 nodes"),
        ("n.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "undefined target"),
        ("n.net", "*Vertices 2\n*Edges\n1 3\n", 'line 3: "3" is no node'),
        ("n.net", "*Vertices 999999999999\n", "the limit"),
        (
            "n.mtx",
            "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n",
            "Matrix Market",
        ),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(read, name, text, message):
    with pytest.raises(rbr.RBRError, match=message):
        read(name, text)


def write_matrix(graph, path):
    with Path(path).open("wb") as file:
        io.mmwrite(file, nx.to_scipy_sparse_array(graph, nodelist=sorted(graph)))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "write", [nx.write_graphml, nx.write_gml, nx.write_gexf, nx.write_pajek, write_matrix]
)
def test_what_networkx_and_scipy_write_comes_back_also_compressed(read, write, directed):
    graph = nx.convert_node_labels_to_integers(nx.gnm_random_graph(12, 30, 1, directed), 1)
    write(graph, "plain.dat")
    Path("n.dat.gz").write_bytes(gzip.compress(Path("plain.dat").read_bytes()))
    Path("n.dat.bz2").write_bytes(bz2.compress(Path("plain.dat").read_bytes()))
    for name in "plain.dat", "n.dat.gz", "n.dat.bz2":
        assert read(name)[0] == read(graph)[0]
    assert read("plain.dat(directed=false)")[0] == read(graph.to_undirected())[0]


def test_an_archive_and_a_cut_off_download_are_refused(read):
    Path("out.club").write_text("1 2\n")
    with tarfile.open("club.tar.bz2", "w:bz2") as archive:
        archive.add("out.club")
    with pytest.raises(rbr.RBRError, match="unpack it"):
        read("club.tar.bz2")
    Path("n.txt.gz").write_bytes(gzip.compress(b"1 2\n" * 99)[:-9])
    with pytest.raises(rbr.RBRError, match="cut off"):
        read("n.txt.gz")


@pytest.mark.parametrize(
    ("source", "edges"),
    [
        (nx.path_graph(3).edges, "0-1 1-2"),
        (nx.path_graph(3).edges(data=True), "0-1 1-2"),
        (nx.MultiGraph([(0, 1), (1, 2)]).edges, "0-1 1-2"),
        (nx.DiGraph([(1, 0)]).in_edges, "1>0"),
        (nx.DiGraph([(1, 0)]).edges(), "1>0"),
        (pd.DataFrame([(0, 1), (1, 2)]), "0-1 1-2"),
        (pd.DataFrame({"w": [5], "to": [1.0], "from": [2]}), "1-2"),
        (pd.DataFrame({"person": ["a"], "friend": ["b"]}), "a-b"),
        ({"edges": pd.DataFrame({"target": ["a"], "source": ["b"]}), "directed": True}, "b>a"),
        (nx.to_pandas_adjacency(nx.path_graph("abc"))[list("cab")], "a-b b-c"),
        (nx.to_numpy_array(nx.path_graph(3)), "0-1 1-2"),
        (np.array([[0, 1], [1, 2]]), "0-1 1-2"),
        (sparse.coo_matrix([[0, 1], [0, 0]]), "0>1"),
    ],
)
def test_an_object_is_read_by_its_labels_and_keeps_its_directions(read, source, edges):
    assert read(source)[0] == edges


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ({"user": [1, 2], "film": [2, 3]}, "stands under both"),
        ({"p": ["a"], "q": ["b"], "r": ["c"]}, "do not tell"),
        ({"source": ["a", None], "target": ["b", "c"]}, "the source is missing"),
    ],
)
def test_a_frame_that_could_make_or_merge_people_is_refused(frame, message):
    with pytest.raises(rbr.RBRError, match=message):
        read_network(pd.DataFrame(frame))


def test_a_files_types_can_be_chosen_or_left_out():
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, "person", "type")
    nx.set_node_attributes(graph, "all", "club")
    nx.write_graphml(graph, "n.graphml")
    with pytest.raises(rbr.RBRError, match="types=false"):
        rbr.Scenario("chicken", EVERYONE, network="n.graphml")
    assert not rbr.Scenario("chicken", EVERYONE, network="n.graphml(types=false)").contacts.types
    typed = rbr.Scenario("chicken", EVERYONE, network="n.graphml(types=club)")
    assert typed.contacts.types == {0: "all", 1: "all"}


def test_settings_hold_in_a_command_a_scenario_file_and_a_replacement(cli):
    Path("n.txt").write_text("3 2\n1 2\n1 3\n")
    source = "n.txt(heading=true)"
    ran = cli("simulate", "unravelling", "--steps", 1, "--network", source)
    assert ran.err.count("note: read 3 people and 2 edges from n.txt") == 1
    assert (
        len(
            rbr.load_scenario("unravelling")
            .replace(network=source, individuals=None)
            .contacts.edges
        )
        == 2
    )
    Path("in").mkdir()
    Path("n.txt").rename("in/n.txt")
    Path("in/s.toml").write_text(
        f'game = "chicken"\nnetwork = "{source}"\npopulation = [{{name = "x", beliefs = "common"}}]'
    )
    assert len(rbr.load_scenario("in/s.toml").contacts.edges) == 2


def test_a_scenario_needs_no_word_on_directions():
    Path("n.txt").write_text("1 2\n2 1\n2 4\n4 5\n")
    with pytest.warns(rbr.RBRWarning, match="left out: 1 of 4"):
        assert rbr.Scenario("chicken", EVERYONE, network="n.txt").contacts.size == 4


@pytest.mark.parametrize(
    ("start", "line", "is_quick"),
    [
        ("# Directed graph\n", "{}\t{}\n", True),
        ("source,target\n", "{},{}\n", True),
        ("% sym\n", "{} {} 0.5 7\n", True),
        ("target,source\n", "{},{}\n", False),
        ("% bip\n", "{} {}\n", False),
        ("40 300\n", "{} {}\n", False),
        ("007 7\n", "{} {}\n", False),
    ],
)
def test_a_long_list_is_read_as_a_short_one_is(read, monkeypatch, start, line, is_quick):
    edges = nx.gnm_random_graph(40, 300, seed=0).edges
    by_lines = read("n.txt", start + "".join(line.format(*edge) for edge in edges))[0]
    monkeypatch.setattr("rbr_agents.networks.large_lists.LARGE_TEXT", 0)
    if is_quick:
        monkeypatch.delattr("rbr_agents.networks.files._from_table")
    assert read("n.txt")[0] == by_lines


def test_a_long_list_or_a_frame_of_every_pair_is_not_taken_for_a_complete_network(read):
    pairs = [(i, j, int(j == i + 1)) for i in range(200) for j in range(i + 1, 200)]
    frame = pd.DataFrame(pairs, columns=["source", "target", "tie"])
    frame.to_csv("n.txt", sep=" ", header=False, index=False)
    for source in frame, "n.txt":
        with pytest.raises(rbr.RBRError, match="every pair is listed"):
            read(source)
    assert read("n.txt(weight=3)")[0] == edges_of(read_network(nx.path_graph(200)))


def test_a_frame_whose_first_edge_became_its_titles_is_refused(read):
    Path("n.csv").write_text("ann,bo\nbo,cy\n")
    with pytest.raises(rbr.RBRError, match="header=None"):
        read(pd.read_csv("n.csv"))
    assert read(pd.read_csv("n.csv", header=None))[0] == "ann-bo bo-cy"


def test_the_bonus_of_a_game_on_a_network_cannot_be_assigned():
    game = rbr.network_game("karate_club", "stag_hunt")
    with pytest.raises(AttributeError, match="network_game"):
        game.bonus = {"stag": 10}


def ring(size, weight=""):
    return "".join(f"{node} {node % size + 1}{weight}\n" for node in range(1, size + 1))


def last_remedy(read, name, text):
    with pytest.raises(rbr.RBRError) as stop:
        read(name, text)
    return re.findall(r'"(n\.\w+\(.*?\))"', str(stop.value))[-1]


@pytest.mark.parametrize(
    ("name", "text", "size"),
    [
        ("n.txt", "16 58\n" + ring(16), 16),
        ("n.txt", "16 16 58\n" + ring(16, " 1"), 16),
        ("n.txt", "5 9\n" + ring(4, " -1"), 4),
        ("n.txt", "12000 12345\n" + ring(12_000), 12_000),
        ("n.csv", "1\n" + ring(5, " 2").replace(" ", ","), 5),
        ("n.csv", "Friends\n" + ring(5).replace(" ", ","), 5),
    ],
    ids=range(6),
)
def test_a_title_or_counts_that_are_out_of_date_never_become_people(read, name, text, size):
    assert read(last_remedy(read, name, text))[0] == read("ring.txt", ring(size))[0]


def test_a_line_of_counts_may_be_shorter_than_a_sheets_rows(read):
    assert read("n.csv", "3,2\na,b,1\nb,c,5\n")[0] == "a-b b-c"


@pytest.mark.parametrize(
    ("name", "text", "edges"),
    [
        ("n.csv", ",p,q,r,s\na,1,1,0,0\nb,0,1,2,0\n", "a-p a-q b-q b-r"),
        ("n.csv", "who,p,q,r,s\na,1,1,,\nb,,1,1,\n", "a-p a-q b-q b-r"),
        ("n.txt", '"p" "q" "r" "s"\n"a" 1 1 0 0\n"b" 0 1 1 0\n', "a-p a-q b-q b-r"),
        ("n.csv", ",p,q,r,s\n1,1,1,0,0\n2,0,1,1,0\n", "1-p 1-q 2-q 2-r"),
        ("n.csv", "p,q,r,s\n1,0,0,0\n1,0,1,0\n", "1-p 2-p 2-r"),
        ("n.txt(layout=matrix)", "1 0 0 0\n0 0 1 0\n", "left 1-right 1 left 2-right 3"),
    ],
)
def test_a_matrix_with_two_sides_keeps_everyone_apart(read, name, text, edges):
    remedy = last_remedy(read, name, text)
    assert read(remedy)[0] == edges
    with pytest.warns(UserWarning, match="different people|weight"):
        assert read_network(remedy).size == 6
