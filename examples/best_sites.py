"""Prove the best ten sites of the Kanto reconstruction, and see what each is worth."""

import waveplace as wp

problem = wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)
result = wp.solve(problem, 10)
print(result)

for node, without in problem.contributions(result.converters).items():
    print(f"Without {node}, blocking rises by {without / result.blocking - 1:.1%}")
