"""Names and defaults that the CLI shows, kept apart from the code, which may be slow to import."""

BASELINES = ("traffic", "degree", "random")  # the methods that do without Γ
METHODS = ("auto", "exact", "exhaustive", "ga", "local", "greedy", *BASELINES)
ROUTINGS = ("hops", "length", "balanced", "optimised")
ROUTING_SPELLINGS = {"optimized": "optimised"}
ASSIGNMENTS = ("first-fit", "random", "last-fit", "most-used", "best-fit")
ROUTE_CHOICES = ("in-order", "least-loaded")
CONVERSIONS = ("sparing", "narrowest")
ENCODINGS = ("auto", "number", "bits")
SELECTIONS = ("tournament", "roulette", "ranking")
CROSSOVERS = ("uniform", "one-point", "two-point")
RESULT_FORMATS = ("json", "csv", "graphml")
PLAN_FORMATS = ("json", "csv", "html")
DESIGN_FORMATS = ("json", "csv", "xlsx", "html")
TABLE_FORMATS = ("json", "csv")
PICTURE_FORMATS = ("png", "svg", "pdf")

AUTO_TIME_LIMIT = 60.0
PAGE_SECONDS = 30.0  # at most, for the simulations of a plan's page
DEFAULT_CALLS = 1_000_000
CUT_CALLS = 200_000  # for each cut, whose blocking is seldom rare
