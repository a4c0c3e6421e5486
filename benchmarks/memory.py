"""The peak memory of a production web process that has served every kind of page and download.

Run as `python -m benchmarks.memory`, on Linux. It follows the demo's links in each role.
"""

import html
import re
import sys
import tempfile
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urldefrag, urljoin

from tests.production.installations import Production, Web
from tests.production.visitors import Visitor

MOST_MEGABYTES = 200
# No person opens pages this fast.
UNLIMITED = {"MLR_DOWNLOADS_PER_MINUTE": "10000", "MLR_COSTLY_PAGES_PER_MINUTE": "10000"}


def crawl(visitor: Visitor) -> int:
    """Opens one address of each shape that the role's links lead to. Gives how many."""
    waiting, shapes = deque(["/"]), {"/"}
    while waiting:
        address = waiting.popleft()
        answer = visitor.get(address)
        if answer.status_code >= 400 and answer.status_code != 409:  # 409: a PDF is still to come
            raise RuntimeError(f"{address} answered {answer.status_code}.")
        links = [answer.headers["Location"]] if answer.has_redirect_location else []
        if "html" in answer.headers.get("Content-Type", ""):
            links += re.findall(r'<a [^>]*href="([^"]*)"', answer.text)
        for link in links:
            target = urldefrag(urljoin(address, html.unescape(link))).url
            shape = re.sub(r"\d+|=(?!xlsx|pdf|csv)[^&]*", "", target)
            if target.startswith("/") and shape not in shapes:
                shapes.add(shape)
                waiting.append(target)
    return len(shapes)


def children_of(pid: int) -> list[int]:
    """Those of every thread."""
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for listed in lists for child in listed.read_text().split()]


def servers_of(web: Web) -> list[int]:
    assert web.child
    return children_of(web.child.pid)


def peak_megabytes(pids: list[int]) -> float:
    """Of the largest of the processes."""
    statuses = "".join(Path(f"/proc/{pid}/status").read_text() for pid in pids)
    return max(map(int, re.findall(r"VmHWM:\s+(\d+) kB", statuses))) * 1024 / 1e6


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, Production(Path(folder)) as production:
        web = production.build(UNLIMITED, on_s3=False).second_web
        people = production.direct_access.seed_demo()
        production.start(web)
        servers = servers_of(web)
        start = peak_megabytes(servers)
        with ThreadPoolExecutor(len(people)) as pool:
            count = sum(pool.map(crawl, [Visitor(web, person) for person in people]))
        peak = peak_megabytes(servers)
        charts = peak_megabytes([child for server in servers for child in children_of(server)])
    print(f"| Web process | Peak |\n|---|--:|\n| At its start | {start:.0f} MB |")
    print(f"| After {count} pages and downloads, {len(people)} people at once | {peak:.0f} MB |")
    print(f"| Its child that draws charts | {charts:.0f} MB |")
    print(f"\nThe target is under {MOST_MEGABYTES} MB.")
    return int(peak >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
