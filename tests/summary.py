"""Takes CTest's log of a run, and says how many tests ran, and how many were skipped and why."""
import re
import sys
from collections import Counter
from pathlib import Path


def summary(log):
    """The log has what Boost.Test prints at the level `test_suite`, and what unittest prints when it is verbose."""
    in_python = re.findall(r"(?:^|\.\.\. )skipped ['\"](.*)['\"]$", log, re.M)
    in_library = re.findall(r'Test case ".*" is skipped because (?!disabled)(?:precondition failed: )?(.*)', log)
    ran = log.count("Entering test case") + sum(map(int, re.findall(r"^Ran (\d+) tests? in", log, re.M)))
    # A class that skips all its tests as it is set up is not among those that unittest counts.
    ran -= len(in_python) - len(re.findall(r"^(?:setUpClass .* \.\.\. )?skipped ['\"]", log, re.M))
    reasons = Counter(in_python + in_library)
    lines = [f"{ran} tests ran, and {sum(reasons.values())} were skipped" + (":" if reasons else ".")]
    return "\n".join(lines + [f"{times:5}  {reason}" for reason, times in reasons.most_common()])


if __name__ == "__main__":
    path = Path(sys.argv[1])
    print(summary(path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""))
