from itertools import combinations, pairwise

from hypothesis import given
from hypothesis import strategies as st

from exactmm.report.html.layout import NODE_HEIGHT, NODE_WIDTH, ancestors, lay_out


@st.composite
def graphs(draw):
    names = [f"n{k}" for k in range(draw(st.integers(1, 16)))]
    earlier = (
        st.sets(st.sampled_from(names[:k]), max_size=4) if k else st.just(())
        for k in range(len(names))
    )
    return {name: sorted(draw(each)) for name, each in zip(names, earlier, strict=True)}


@given(graphs(), st.integers(0, 8))
def test_a_drawing_is_true_to_its_graph_and_nothing_overlaps(graph, pinned):
    layout = lay_out(graph, top=[name for name in graph if not graph[name]][:pinned])
    drawn = {name: [a for a, b in layout.routes if b == name] for name in graph}
    assert ancestors(drawn) == ancestors(graph)
    for (x, y), (other_x, other_y) in combinations(layout.centres.values(), 2):
        assert abs(x - other_x) > NODE_WIDTH or abs(y - other_y) > NODE_HEIGHT
    for x, y in layout.centres.values():
        assert NODE_WIDTH / 2 <= x <= layout.width - NODE_WIDTH / 2
        assert NODE_HEIGHT / 2 <= y <= layout.height - NODE_HEIGHT / 2
    for (source, target), points in layout.routes.items():
        assert (points[0], points[-1]) == (layout.centres[source], layout.centres[target])
        assert all(a[1] < b[1] for a, b in pairwise(points))
        for x, y in points[1:-1]:
            assert all(abs(x - a) > NODE_WIDTH / 2 for a, b in layout.centres.values() if b == y)


def test_a_crossing_that_can_be_avoided_is():
    x = {n: at[0] for n, at in lay_out({"a": [], "b": [], "c": ["b"], "d": ["a"]}).centres.items()}
    assert (x["a"] < x["b"]) == (x["d"] < x["c"])
