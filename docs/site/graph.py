"""Prints the assets from the source files to LCOE, for Graphviz to draw.

python docs/site/graph.py | dot -Tpng -o docs/graph.png
"""

import tempfile

import dagster as dg

from pipelines import build_definitions

FILES, SERIES, TABLES = "#fdebc8", "#dcebfa", "#d9f2df"

with tempfile.TemporaryDirectory() as no_workspace:
    definitions = build_definitions(no_workspace)
specs, graph = definitions.resolve_all_asset_specs(), definitions.resolve_asset_graph()
shown = dg.AssetSelection.assets("lcoe", "accumulated_inflation").upstream().resolve(graph)

print("digraph { rankdir=LR; nodesep=0.09; ranksep=0.42; dpi=110;")
print('node [shape=box style="filled,rounded" color="#8892a0" fontname=Helvetica height=0.3];')
print('edge [color="#8892a0" arrowsize=0.5];')
for spec in sorted(specs, key=lambda spec: spec.key.path):
    if spec.key in shown:
        colour = SERIES if spec.deps else FILES
        if "parquet" in spec.kinds:
            colour = TABLES
        print(f'{spec.key.path[-1]} [fillcolor="{colour}"];')
        for name in sorted(dep.asset_key.path[-1] for dep in spec.deps):
            print(f"{name} -> {spec.key.path[-1]};")
print("}")
