"""No module imports itself by way of others, not even inside a function."""

import grimp


def test_no_modules_form_a_cycle():
    graph = grimp.build_graph("toneweb", "analysis", "listening", cache_dir=None)
    cycles = [
        " -> ".join([module, *way_back])
        for module in sorted(graph.modules)
        for imported in graph.find_modules_directly_imported_by(module) - {module}
        if (way_back := graph.find_shortest_chain(imported, module))
    ]
    assert not cycles
