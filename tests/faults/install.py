"""A running install whose processes a test can kill. It is seen through its pages, its tables and its logs."""

import html
import json
import sqlite3
import subprocess
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil
import psycopg

from benchmarks.services import free_port
from benchmarks.visitor import Visitor
from tests.faults.seed import CASE, PASSWORD
from tests.support import COMMAND, wait_until

UNTIL_STOPPED = 240  # seconds
BLANK_FORM = {"length_unit": "count", "week_goal_unit": "percent", "week_basis": "ads", "show_goal_unit": "units"}


class Install(ExitStack):
    def __init__(self, env, folder):
        super().__init__()
        self.env, self._folder, self._logs = env, folder, {}
        self.has_workers = "REDIS_URL" in env
        self.port = free_port()
        self.manager = self.visitor()

    def visitor(self, **options):
        return Visitor(f"http://127.0.0.1:{self.port}", **options)

    def open(self):
        self.start_server()
        self.manager.sign_in("manager", PASSWORD)
        return self

    def start_server(self, *flags):
        self.server = self._start("Salesplan is at", "serve", "--processes", "2", "--port", str(self.port), *flags)
        return self.server

    def start_worker(self):
        return self._start("ready.", "worker")

    def carrier(self):
        """A process that carries out runs: a new worker, or else the server, started again if it is dead."""
        if self.has_workers:
            return self.start_worker()
        return self.server if self.server.poll() is None else self.start_server()

    def _start(self, greeting, *arguments):
        path = self._folder / f"{arguments[0]}-{len(self._logs)}.log"
        with path.open("w") as log:
            process = subprocess.Popen([*COMMAND, *arguments], env=self.env, stdout=log, stderr=log)
        self._logs[process] = path
        self.callback(self._end, process)
        wait_until(lambda: greeting in self.log(process) or process.poll() is not None, f"{arguments[0]} to start")
        assert process.poll() is None, self.log(process)
        return process

    def _end(self, process):
        if process.poll() is None:
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
        print(self._logs[process].name, self.log(process), sep="\n")  # pytest shows it if the test fails

    def log(self, process):
        return self._logs[process].read_text()

    def connect(self):
        if url := self.env.get("DATABASE_URL"):
            return psycopg.connect(url, autocommit=True)
        return sqlite3.connect(Path(self.env["SALESPLAN_DATA_DIR"]) / "salesplan.sqlite3", timeout=30)

    def rows(self, query):
        with closing(self.connect()) as connection:
            return connection.execute(query).fetchall()

    def is_stuck_writing(self):
        """Whether somebody has held SQLite's write lock for two seconds."""
        with closing(self.connect()) as connection:
            connection.execute("PRAGMA busy_timeout = 2000")
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                return True

    def attempt_folders(self):
        return list(Path(self.env["SALESPLAN_DATA_DIR"]).glob("jobs/*/*-*"))

    def count(self, table):
        return self.rows(f"SELECT count(*) FROM {table}")[0][0]

    def run(self, column):
        [(value,)] = self.rows(f"SELECT {column} FROM planning_run JOIN jobs_job ON jobs_job.id = job_id")
        return value

    def costs(self):
        """Each best cost that the run has reported."""
        return [reading["cost"] for reading in json.loads(self.run("CAST(progress AS text)"))["readings"]]

    @property
    def run_path(self):
        return f"/runs/{self.run('planning_run.id')}/"

    def start_run(self, time_limit=UNTIL_STOPPED, *, by=None):
        page = (by or self.manager).post("/seasons/1/runs/", {"time_limit": time_limit})
        assert (page.status, page.path) == (200, self.run_path)
        return page.text

    def run_page(self):
        page = self.manager.get(self.run_path)
        assert page.status == 200
        return html.unescape(page.text)

    def health(self, path="/health/"):
        page = self.visitor(timeout=10).get(path)
        return page.status, json.loads(page.text)

    def wait_for_search(self, attempt=1):
        """Until that try has reported a plan."""
        wait_until(lambda: self.run(f"attempt = {attempt} AND step = 'Improving the plan'"), f"try {attempt} to search")
        wait_until(lambda: self.count("planning_checkpoint"), "a saved best plan")

    def stop_and_expect_one_plan(self):
        self.manager.post(f"{self.run_path}stop/")
        self.expect_one_plan()

    def expect_one_plan(self):
        assert self._end_of_run() == "done", self.run("message")
        ordered = sum(sum(request["ads"].values()) for request in CASE["requests"])
        [(placed, unplaced)] = self.rows("SELECT placed_ads, unplaced_ads FROM planning_plan")
        assert (self.count("planning_plannedspot"), placed + unplaced) == (placed, ordered)
        assert self.count("planning_requestresult") == len(CASE["requests"])
        assert self.count("planning_plannedbreak") == len(CASE["breaks"])
        assert "Open Plan" in self.run_page()

    def expect_failure(self):
        assert self._end_of_run() == "failed"
        self.expect_no_part_of_a_plan()
        assert "The run failed." in self.run_page()

    def expect_no_part_of_a_plan(self):
        tables = ("plan", "plansnapshot", "requestresult", "plannedbreak", "plannedspot")
        assert [self.count(f"planning_{table}") for table in tables] == [0] * len(tables)

    def _end_of_run(self):
        wait_until(lambda: self.run("state") not in ("queued", "running"), "the run to end")
        assert self.count("requests_app_request") == len(CASE["requests"])
        assert self.count("planning_checkpoint") == 0
        return self.run("state")


def job_process(carrier, queue="runs"):
    """A process of that queue that it has started, if any."""
    for child in psutil.Process(carrier.pid).children(recursive=True):
        with suppress(psutil.Error):
            if f"jobs.child {queue}" in " ".join(child.cmdline()):
                return child
    return None


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
