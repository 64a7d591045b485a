"""On a network of your own that has one converter: how many more reach a target?"""

import networkx as nx

import waveplace as wp

graph = nx.relabel_nodes(nx.grid_2d_graph(4, 6), lambda at: f"{'ABCD'[at[0]]}{at[1] + 1}")
network = wp.Network.from_networkx(graph)
problem = wp.Problem(network, wavelengths=16, peak_load=0.6, routing="balanced")

inner_nodes = [node for node, degree in graph.degree if degree >= 3]
for target in (0.01, 1e-6):
    answer = wp.fewest_converters(problem, target, installed=["B3"], candidates=inner_nodes)
    print(answer)
    if answer.result:
        print("Add them at", ", ".join(answer.result.added))
