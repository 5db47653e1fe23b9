"""The workbench under load: how soon an edit shows its rank, and whether many writers lose an edit.

Needs Chromium on PATH. With a PostgreSQL address as its argument, it uses that empty database.
"""

import random
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2
from playwright.sync_api import sync_playwright
from timing import FMECA, Verdicts
from worksheets import worksheet

ROWS, CLIENTS, EDITS = 10_000, 20, 2_000

# From the key that ends the edit to the frame after the rank has changed.
WATCH = """selector => {
  const before = document.querySelector(selector).textContent;
  window.took = new Promise(resolve => addEventListener("keydown", ({ timeStamp }) => {
    const look = () => document.querySelector(selector).textContent === before
      ? requestAnimationFrame(look) : requestAnimationFrame(() => resolve(performance.now() - timeStamp));
    look();
  }, { once: true, capture: true }));
}"""


class Server:
    def __init__(self, database: str) -> None:
        command = [FMECA, "serve", "--database", database, "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8")
        found = next(filter(None, (re.search(r"(http\S+)/\?token=(\S+)", x) for x in self.process.stdout)))
        self.address, self.url, self.token = found[0], found[1], found[2]

    def client(self) -> httpx2.Client:
        headers = {"Authorization": f"Bearer {self.token}"}
        return httpx2.Client(
            base_url=f"{self.url}/api/studies", headers=headers, timeout=300, trust_env=False
        )

    def upload(self, rows: int) -> str:
        file = ("big.csv", worksheet(rows).write_csv().encode())
        return (
            self.client()
            .post(f"{self.url}/api/studies", files={"file": file})
            .raise_for_status()
            .json()["id"]
        )

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def edit_to_rank(server: Server, verdicts: Verdicts) -> None:
    study, times = server.upload(ROWS), []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.set_viewport_size({"width": 1920, "height": 1080})
        page.goto(server.address)
        start = time.perf_counter()
        page.goto(f"{server.url}/studies/{study}/tables")
        page.wait_for_selector("#grid[data-version]")
        opened = time.perf_counter() - start
        for index in [*range(15)] * 2:
            page.wait_for_timeout(1000)
            cell = page.locator(f'[row-index="{index}"] [col-id="G"]')
            rating = (int(cell.inner_text()) + 4) % 10 + 1
            cell.click()
            page.keyboard.type(str(rating))
            page.evaluate(WATCH, f'[row-index="{index}"] [col-id="rank"]')
            page.keyboard.press("Enter")
            times.append(page.evaluate("window.took"))
    median = statistics.median(times)
    verdicts.judge(
        f"{ROWS:,} rows: an edit shows its rank in {median:.0f} ms (median of {len(times)}, slowest {max(times):.0f}); "
        f"the target is about 300. The grid opens in {opened:.1f} s.",
        median <= 350,
    )


def append_marks(server: Server, study: str, name: int) -> tuple[list[tuple[int, str]], int]:
    """Each edit adds a mark to a cell that others want too, so an overwritten edit is a missing mark."""
    chance, client, marks, conflicts = random.Random(name), server.client(), [], 0
    for number in range(EDITS // CLIENTS):
        row, mark = chance.randrange(2, 42), f"[{name}.{number}]"
        while True:
            seen = client.get(f"/{study}/rows/{row}").raise_for_status().json()
            cells = {"cause": seen["cells"]["F"] + mark}
            answer = client.patch(f"/{study}/rows/{row}", json={"version": seen["version"], "cells": cells})
            if answer.status_code != 409:
                break
            conflicts += 1
        answer.raise_for_status()
        marks.append((row, mark))
    return marks, conflicts


def many_writers(server: Server, database: str, verdicts: Verdicts) -> None:
    study, start = server.upload(ROWS), time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        done = list(pool.map(lambda name: append_marks(server, study, name), range(CLIENTS)))
    seconds = time.perf_counter() - start
    server.kill()
    again = Server(database)
    try:
        rows = again.client().get(f"/{study}/rows", params={"limit": 50}).json()["rows"]
    finally:
        again.kill()
    sent = Counter(mark for marks, _ in done for mark in marks)
    kept = Counter((row["id"], mark) for row in rows for mark in re.findall(r"\[.*?\]", row["cells"]["F"]))
    verdicts.judge(
        f"{CLIENTS} clients, {sent.total():,} edits of 40 cells in {ROWS:,} rows: {(sent - kept).total()} lost after a "
        f"kill, {sum(conflicts for _, conflicts in done)} conflicts told and retried, {seconds:.0f} s",
        sent == kept and sent.total() == EDITS,
    )


if __name__ == "__main__":
    verdicts = Verdicts()
    with TemporaryDirectory() as folder:
        database = sys.argv[1] if sys.argv[1:] else str(Path(folder, "studies.db"))
        server = Server(database)
        try:
            edit_to_rank(server, verdicts)
            many_writers(server, database, verdicts)
        finally:
            server.kill()
    verdicts.finish()
