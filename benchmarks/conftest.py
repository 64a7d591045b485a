"""After the timings, print how each group's entries compare for each unit of work."""

from collections import defaultdict


def pytest_terminal_summary(terminalreporter, config):
    groups = defaultdict(dict)
    for timing in config._benchmarksession.benchmarks:
        name = timing.name.removeprefix("test_")
        groups[timing.group][name] = timing.stats.median, timing.extra_info
    for group, entries in groups.items():
        terminalreporter.section(f"{group}: medians")
        each = {name: seconds / info.get("work", 1) for name, (seconds, info) in entries.items()}
        for name, (seconds, info) in entries.items():
            notes = "".join(f", {key} {value:,}" for key, value in info.items())
            terminalreporter.line(
                f"{name:58} {seconds:8.4f} s, {each[name]:9.3g} s a unit, "
                f"{max(each.values()) / each[name]:12,.2f} times the slowest{notes}"
            )
