"""docker-compose.yml: its schema, and its commands run without containers."""

import json
import os
import subprocess
import sys
from pathlib import Path

from ruamel.yaml import YAML

from benchmarks.services import free_port
from benchmarks.visitor import Visitor
from engine.paper_cases import paper_case_path
from tests.support import ROOT, address_in, read_until, running, salesplan

COMPOSE = ROOT / "docker-compose.yml"


def test_the_file_follows_the_compose_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_its_commands_and_health_checks_work(service_env, tmp_path):
    services = YAML(typ="safe").load(COMPOSE)["services"]
    port = str(free_port())
    env = service_env | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{service_env['PATH']}"}

    def on_loopback(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in words]

    def is_healthy(service):
        kind, *command = on_loopback(services[service]["healthcheck"]["test"])
        command = ["sh", "-c", command[0].replace("$$", "$")] if kind == "CMD-SHELL" else command
        return subprocess.run(command, env=env, capture_output=True).returncode == 0

    def start(service):
        program, *arguments = on_loopback(services[service]["command"])
        assert program == "salesplan"
        return running(env, *arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    assert not is_healthy("web")
    with start("web") as web:
        address = address_in(read_until(web, "Nobody can sign in yet"))
        assert is_healthy("web")
        with start("worker") as worker:
            salesplan(env, "add-user", "chief", "--role", "admin", input="a long real password\n", check=True)
            salesplan(env, "load-case", paper_case_path("5.1-free"), check=True)
            read_until(worker, "ready.")
            assert is_healthy("worker")
            plan = tmp_path / "plan.json"
            salesplan(env, "run", "paper-5.1-free", "--time-limit", 1, "--wait", "--out", plan, check=True)
            read_until(worker, "succeeded")
        ads = len(json.loads(plan.read_text())["spots"])
        assert f"{ads} ads placed" in Visitor(address).sign_in("chief", "a long real password").text
    assert (web.returncode, worker.returncode) == (0, 0)
