"""The manifests, against Kubernetes's schemas and each other. No cluster is started."""

import re
import shutil

import pytest
import yaml

import cracktrack
from tests.deploy.files import DEPLOY, OPERATIONS, image_environment, manifests, run


def of_kind(*kinds):
    return [each for each in manifests() if each["kind"] in kinds]


def pods():
    jobs = [each["spec"]["jobTemplate"] for each in of_kind("CronJob")]
    return [each["spec"]["template"] for each in (*of_kind("Deployment", "StatefulSet"), *jobs)]


@pytest.mark.parametrize("version", ["1.30", "1.37"])
def test_the_build_with_every_option_fits_the_schemas(tmp_path, version):
    folder = shutil.copytree(DEPLOY / "kubernetes", tmp_path / "all")
    kustomization = folder / "kustomization.yaml"
    kustomization.write_text(kustomization.read_text().replace("# - ", "- "))
    (built := tmp_path / "built.yaml").write_text(text := run("kustomize", "build", folder))
    assert set(re.findall(r"image: (.*)", text)) == {f"cracktrack:{cracktrack.__version__}"}

    report = run("kubernetes-validate", "--strict", "--kubernetes-version", version, built)
    # It passes over a kind that it does not know. The ConfigMap takes the Kustomization's place.
    assert report.count(" passed ") == len(list(yaml.safe_load_all(text))) == len(manifests())


def test_pods_are_restricted_and_bounded():
    for pod in (each["spec"] for each in pods()):
        (container,) = pod["containers"]
        assert pod["enableServiceLinks"] is False
        assert pod["securityContext"]["runAsNonRoot"] is True
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert container["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }
        assert "memory" in container["resources"]["limits"]
        mounts = {each["mountPath"]: each["name"] for each in container["volumeMounts"]}
        volumes = {each["name"]: each for each in pod["volumes"]}
        assert "medium" not in volumes[mounts[image_environment()["TMPDIR"]]]["emptyDir"]


def test_probes_ask_the_port_that_the_image_opens():
    variables = {"serve": "CRACKTRACK_PORT", "worker": "CRACKTRACK_METRICS_PORT"}
    paths = {"startupProbe": "/healthz", "livenessProbe": "/healthz", "readinessProbe": "/readyz"}
    for deployment in of_kind("Deployment", "StatefulSet"):
        (container,) = deployment["spec"]["template"]["spec"]["containers"]
        (port,) = container["ports"]
        assert str(port["containerPort"]) == image_environment()[variables[container["args"][0]]]
        for probe, path in paths.items():
            assert container[probe]["httpGet"] == {"path": path, "port": port["name"]}


def test_each_service_selects_pods_that_have_its_port():
    for service in (each["spec"] for each in of_kind("Service")):
        wanted = service["selector"].items()
        chosen = [pod["spec"] for pod in pods() if wanted <= pod["metadata"]["labels"].items()]
        ports = {pod["containers"][0]["ports"][0]["name"] for pod in chosen}
        assert ports == {service["ports"][0]["targetPort"]}


def test_each_share_has_a_worker():
    (spec,) = (each["spec"] for each in of_kind("StatefulSet"))
    *_, share = spec["template"]["spec"]["containers"][0]["env"]
    assert (spec["ordinals"]["start"], share["value"]) == (1, f"$(NUMBER)/{spec['replicas']}")


def test_secrets_are_only_referred_to_and_the_docs_make_them():
    assert not of_kind("Secret")
    commands = OPERATIONS.read_text().replace("\\\n", "")
    for variable in (each for pod in pods() for each in pod["spec"]["containers"][0]["env"]):
        if variable["name"] in ("NUMBER", "CRACKTRACK_SHARE"):
            continue
        secret = variable["valueFrom"]["secretKeyRef"]
        assert re.search(rf"secret generic {secret['name']} .*={secret['key']}=", commands)
