import waveplace as wp


def last(problem, k):
    return problem.network.nodes[-k:]


study = wp.Study(networks="line.csv", wavelengths=4, loads=0.2, k=[1, 2], methods=["greedy", last])
