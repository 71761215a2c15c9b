"""The alerts and the Grafana dashboard, through promtool. test_metrics.py has real data."""

import re

import pytest
import yaml

from tests.deploy.files import DEPLOY, OPERATIONS, alerts, dashboard_queries, run

PROMETHEUS = DEPLOY / "prometheus"
UNIT_TESTS = sorted((PROMETHEUS / "tests").glob("*.yml"))


def test_the_configuration_and_its_rules_are_valid(tmp_path):
    configuration = yaml.safe_load((PROMETHEUS / "prometheus.yml").read_text())
    (key := tmp_path / "key").touch()
    configuration["scrape_configs"][0]["authorization"]["credentials_file"] = str(key)
    configuration["rule_files"] = [str(PROMETHEUS / name) for name in configuration["rule_files"]]
    (copy := tmp_path / "prometheus.yml").write_text(yaml.safe_dump(configuration))
    assert f"{len(alerts())} rules found" in run("promtool", "check", "config", copy)


@pytest.mark.slow
def test_the_alerts_fire_when_they_should():
    assert run("promtool", "test", "rules", *UNIT_TESTS).count("SUCCESS") == len(UNIT_TESTS)


def test_each_alert_is_tested_both_firing_and_quiet():
    cases = [case for path in UNIT_TESTS for case in yaml.safe_load(path.read_text())["tests"]]
    checks = [check for case in cases for check in case["alert_rule_test"]]
    tested = {(check["alertname"], "exp_alerts" in check) for check in checks}
    assert tested == {(name, fires) for name in alerts() for fires in (False, True)}


def test_the_docs_say_what_to_do_about_each_alert():
    assert set(re.findall(r"^\| `(Cracktrack\w+)`", OPERATIONS.read_text(), re.M)) == set(alerts())


def test_the_dashboards_queries_are_promql(tmp_path):
    rules = [{"record": f"query_{n}", "expr": each} for n, each in enumerate(dashboard_queries())]
    file = tmp_path / "queries.yml"
    file.write_text(yaml.safe_dump({"groups": [{"name": "dashboard", "rules": rules}]}))
    assert rules
    assert f"{len(rules)} rules found" in run("promtool", "check", "rules", file)
