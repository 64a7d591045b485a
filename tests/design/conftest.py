from collections import Counter

import pytest


@pytest.fixture(scope="module")
def tally(request):
    """Counts that a module's cases add to, which -s shows."""
    counts = Counter()
    yield counts
    print(f"\n{request.path.name}: {dict(counts)}")
