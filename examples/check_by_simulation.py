"""Does the model's optimum beat a rule of thumb when calls are simulated?"""

import waveplace as wp

problem = wp.Problem(wp.load("kanto"), wavelengths=16, peak_load=0.6)
results = [wp.solve(problem, 5, method) for method in ("exact", "degree")]
comparison = wp.compare(problem, [result.converters for result in results], calls=500_000)

for result, run in zip(results, comparison.runs, strict=True):
    print(f"{result.settings.method}: model {result.blocking:.4f}, simulated {run.blocking:.4f}")
low, high = comparison.difference(0, 1).interval
print("The optimum wins" if high < 0 else "The rule wins" if low > 0 else "Too close to call")
